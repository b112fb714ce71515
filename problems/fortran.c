#include "problems/fortran.h"

#include "problems/fortran_abi.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>

enum {
    CWI_PIDATE = 19970704,
    UNSET = INT_MIN, /* in an INTEGER or LOGICAL output before the call */
    /* A string declared with a fixed length ignores the one that we pass, hence the room. */
    STRING_LENGTH = 255,
    STRING_ROOM = 2048,
    /* PROB fills T and IND before their lengths can be checked. Room beyond the limits lets a
     * problem that exceeds them be told so; it costs only address space. */
    SPARE_ENTRIES = 1 << 20,
    MARKED_TIMES = 256,
    GUARD_BYTES = 1 << 16, /* a whole number of pages on every processor */
    MAX_REGIONS = 8
};

/* The outputs of PROB. */
struct declaration {
    char fullnm[STRING_ROOM], problm[STRING_ROOM], type[STRING_ROOM];
    int neqn, ndisc, numjac, mljac, mujac, nummas, mlmas, mumas;
    double *t;
    int *ind;
};

/* The callbacks of ivp.h carry no context, so there is one problem to a process. */
static struct {
    fortran_init *init;
    fortran_settolerances *settolerances;
    fortran_feval *feval;
    fortran_matrix *jeval, *meval;
    fortran_solut *solut;

    double *y, *yprime; /* copies, since some files write to their inputs */
    double *rpar;
    int *ipar;

    ivp_problem problem;
    struct declaration declared;
    int region_count;
    struct {
        void *start;
        size_t bytes;
    } regions[MAX_REGIONS];
} bound;

/* The callbacks. Scalars are passed as the addresses of their own copies. */

static void copy_inputs(int neqn, const double *y, const double *yprime)
{
    if (y)
        memcpy(bound.y, y, neqn * sizeof *y);
    if (yprime && bound.problem.type == IVP_IDE)
        memcpy(bound.yprime, yprime, neqn * sizeof *yprime);
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    int ierr = 0;
    copy_inputs(neqn, y, yprime);
    bound.feval(&neqn, &t, bound.y, bound.yprime, f, &ierr, bound.rpar, bound.ipar);
    return ierr ? -1 : 0;
}

static int evaluate_matrix(fortran_matrix *routine, int ldim, int neqn, double t, double *matrix)
{
    int ierr = 0;
    routine(&ldim, &neqn, &t, bound.y, bound.yprime, matrix, &ierr, bound.rpar, bound.ipar);
    return ierr ? -1 : 0;
}

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    copy_inputs(neqn, y, yprime);
    return evaluate_matrix(bound.jeval, ldim, neqn, t, dfdy);
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    copy_inputs(neqn, y, yprime);
    return evaluate_matrix(bound.meval, ldim, neqn, t, mass);
}

static void init(int neqn, double t, double *y, double *yprime)
{
    int consis = true;
    bound.init(&neqn, &t, y, yprime ? yprime : bound.yprime, &consis);
}

static void solut(int neqn, double t, double *y)
{
    bound.solut(&neqn, &t, y);
}

static void settolerances(int neqn, double *rtol, double *atol)
{
    double given_rtol = rtol[0], given_atol = atol[0];
    int count = neqn, tolvec = UNSET;
    bound.settolerances(&count, rtol, atol, &tolvec);
    /* A routine that forgets TOLVEC shows what it means by what it changes. */
    for (int i = 1; i < neqn && tolvec == UNSET; i++)
        if (rtol[i] != given_rtol || atol[i] != given_atol)
            tolvec = true;
    if (tolvec && tolvec != UNSET)
        return;
    for (int i = 1; i < neqn; i++) {
        rtol[i] = rtol[0];
        atol[i] = atol[0];
    }
}

/* Memory. */

/* Zeros that cost nothing until touched, with a fault on either side. Null if there is no room. */
static void *reserve(size_t count, size_t size)
{
    size_t usable = (count * size / GUARD_BYTES + 1) * GUARD_BYTES;
    size_t bytes = GUARD_BYTES + usable + GUARD_BYTES;
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    char *start = mmap(NULL, bytes, PROT_NONE, flags, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    bound.regions[bound.region_count].start = start;
    bound.regions[bound.region_count++].bytes = bytes;
    char *array =
        mmap(start + GUARD_BYTES, usable, PROT_READ | PROT_WRITE, flags | MAP_FIXED, -1, 0);
    return array == MAP_FAILED ? NULL : array;
}

static bool fail_for_memory(struct failure *failure)
{
    return fail(failure, FAIL_MEMORY_LIMIT, "There is no memory left for the problem's arrays.");
}

void fortran_unbind(void)
{
    for (int i = 0; i < bound.region_count; i++)
        munmap(bound.regions[i].start, bound.regions[i].bytes);
    memset(&bound, 0, sizeof bound);
}

double *fortran_rpar(void)
{
    return bound.rpar;
}

int *fortran_ipar(void)
{
    return bound.ipar;
}

/* Binding. */

static void *find(const struct fortran_library *library, const char *symbol)
{
    return library->find(library->handle, symbol);
}

static bool fail_missing(struct failure *failure, const char *name, const char *why)
{
    return fail(failure, FAIL_INVALID_PROBLEM,
                "The subroutine %s is missing from the file. %s Check the spelling of its name, "
                "and compare with the Fortran examples.",
                name, why);
}

/* Comes before any other call: other releases use the same names with other arguments. */
static bool check_release(const struct fortran_library *library, struct failure *failure)
{
    fortran_pidate *pidate = find(library, "pidate_");
    if (!find(library, "prob_")) {
        if (find(library, "MAIN__") || find(library, "main"))
            return fail(failure, FAIL_INVALID_PROBLEM,
                        "The file holds a main program and no subroutine PROB. The service is the "
                        "main program: give it the routines that describe the problem, as the "
                        "Fortran examples do.");
        if (find(library, "solve_"))
            return fail(failure, FAIL_INVALID_PROBLEM,
                        "The file has a subroutine SOLVE and no PROB, so it is a solver and not a "
                        "problem. Send it as solver_source.");
        return fail_missing(failure, "PROB",
                            "It describes the problem, whose equations go in INIT and FEVAL.");
    }
    if (!pidate)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "The function PIDATE is missing from the file, as in the early CWI releases of "
                    "the test set, whose routines take other arguments. If yours follow the "
                    "Fortran examples, add INTEGER FUNCTION PIDATE() with PIDATE = %d.",
                    FORTRAN_PIDATE);
    int date = pidate();
    if (date == CWI_PIDATE)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "This file belongs to the old CWI release of the test set (PIDATE = %d). Add "
                    "SETTOLERANCES and SETOUTPUT as in the Fortran examples, check the other "
                    "argument lists against them, and set PIDATE = %d.",
                    date, FORTRAN_PIDATE);
    if (date != FORTRAN_PIDATE)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "PIDATE returns %d, so the file was written for another interface, such as "
                    "that of the test set for boundary value problems (BVP). An initial value "
                    "problem follows the Fortran examples, with PIDATE = %d.",
                    date, FORTRAN_PIDATE);
    return true;
}

static bool find_routines(const struct fortran_library *library, struct failure *failure)
{
    bound.init = find(library, "init_");
    bound.feval = find(library, "feval_");
    bound.jeval = find(library, "jeval_");
    bound.meval = find(library, "meval_");
    bound.solut = find(library, "solut_");
    bound.settolerances = find(library, "settolerances_");
    if (!bound.init)
        return fail_missing(failure, "INIT", "It gives the initial values.");
    if (!bound.feval)
        return fail_missing(failure, "FEVAL", "It evaluates f.");
    return true;
}

/* Turns a blank-padded string into a C string without blanks at either end. */
static const char *trimmed(char *string)
{
    size_t length = strnlen(string, STRING_LENGTH);
    while (length && string[length - 1] == ' ')
        length--;
    string[length] = '\0';
    return string + strspn(string, " ");
}

static bool call_prob(const struct fortran_library *library, struct failure *failure)
{
    struct declaration *d = &bound.declared;
    d->t = reserve((size_t)library->max_restarts + SPARE_ENTRIES, sizeof *d->t);
    d->ind = reserve((size_t)library->max_equations + SPARE_ENTRIES, sizeof *d->ind);
    if (!d->t || !d->ind)
        return fail_for_memory(failure);
    for (int i = 0; i < MARKED_TIMES; i++)
        d->t[i] = NAN;
    memset(d->fullnm, ' ', STRING_LENGTH);
    memset(d->problm, ' ', STRING_LENGTH);
    memset(d->type, ' ', STRING_LENGTH);
    d->neqn = d->mljac = d->mujac = d->mlmas = d->mumas = UNSET;
    d->numjac = d->nummas = true;

#define CALL_PROB(routine_type)                                                                    \
    ((routine_type *)find(library, "prob_"))(d->fullnm, d->problm, d->type, &d->neqn, &d->ndisc,   \
                                             d->t, &d->numjac, &d->mljac, &d->mujac, &d->nummas,   \
                                             &d->mlmas, &d->mumas, d->ind, STRING_LENGTH,          \
                                             STRING_LENGTH, STRING_LENGTH)
    if (library->from_f2c)
        CALL_PROB(fortran_prob_f2c);
    else
        CALL_PROB(fortran_prob_gfortran);
#undef CALL_PROB
    return true;
}

static bool read_names(ivp_problem *p, struct failure *failure)
{
    static const char *const types[] = {[IVP_ODE] = "ODE", [IVP_DAE] = "DAE", [IVP_IDE] = "IDE"};
    const char *name = trimmed(bound.declared.problm), *title = trimmed(bound.declared.fullnm);
    const char *type = trimmed(bound.declared.type);
    p->name = *name ? name : "problem";
    p->title = *title ? title : NULL;
    for (p->type = IVP_ODE; p->type <= IVP_IDE; p->type++)
        if (strcasecmp(type, types[p->type]) == 0)
            return true;
    if (strcasestr(type, "BVP"))
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "PROB declares a boundary value problem (BVP). This service solves initial "
                    "value problems, of TYPE 'ODE', 'DAE' or 'IDE'.");
    return fail(failure, FAIL_INVALID_PROBLEM,
                "PROB must set TYPE to 'ODE', 'DAE' or 'IDE', and it is '%.20s'.", type);
}

static bool read_sizes(const struct fortran_library *library, ivp_problem *p,
                       struct failure *failure)
{
    const struct declaration *d = &bound.declared;
    if (d->neqn == UNSET)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "PROB does not set NEQN, the number of equations.");
    if (d->neqn < 1 || d->neqn > library->max_equations)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "PROB sets NEQN = %d. The number of equations must be from 1 to %d.", d->neqn,
                    library->max_equations);
    if (d->ndisc < 0 || d->ndisc > library->max_restarts)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "PROB sets NDISC = %d. The number of restarts must be from 0 to %d.", d->ndisc,
                    library->max_restarts);
    for (int i = 0; i <= d->ndisc + 1; i++)
        if (!isfinite(d->t[i]))
            return fail(failure, FAIL_INVALID_PROBLEM,
                        "PROB leaves T(%d) unset or not finite. With NDISC = %d it must set T(0) "
                        "to the start, T(%d) to the end, and any entries between to the restarts.",
                        i, d->ndisc, d->ndisc + 1);
    p->neqn = d->neqn;
    p->ndisc = d->ndisc;
    p->t0 = d->t[0];
    p->tdisc = d->ndisc ? d->t + 1 : NULL;
    p->tend = d->t[d->ndisc + 1];
    return true;
}

/* `matrix` is "JAC" or "MAS". The lower width alone says whether the matrix is full. */
static bool read_band(const char *matrix, int *lower, int *upper, struct failure *failure)
{
    int neqn = bound.declared.neqn;
    if (*lower == UNSET || *lower >= neqn) {
        *lower = *upper = IVP_FULL;
        return true;
    }
    if (*lower >= 0 && *upper >= 0 && *upper < neqn)
        return true;
    return fail(failure, FAIL_INVALID_PROBLEM,
                "PROB sets ML%s = %d. For a band matrix it must set both ML%s and MU%s, from 0 to "
                "NEQN - 1 = %d; for a full one, ML%s = NEQN.",
                matrix, *lower, matrix, matrix, neqn - 1, matrix);
}

static bool read_matrices(ivp_problem *p, struct failure *failure)
{
    const struct declaration *d = &bound.declared;
    p->mljac = d->mljac;
    p->mujac = d->mujac;
    p->mlmas = p->type == IVP_ODE ? UNSET : d->mlmas;
    p->mumas = d->mumas;
    p->index = p->type == IVP_ODE ? NULL : d->ind;
    p->jeval = d->numjac ? NULL : jeval;
    p->meval = p->type == IVP_DAE || (p->type == IVP_IDE && !d->nummas) ? meval : NULL;
    if (p->jeval && !bound.jeval)
        return fail_missing(failure, "JEVAL", "PROB promises it with NUMJAC = .FALSE.");
    if (p->meval && !bound.meval)
        return fail_missing(failure, "MEVAL",
                            p->type == IVP_DAE ? "It gives the matrix M of a DAE."
                                               : "PROB promises it with NUMMAS = .FALSE.");
    return read_band("JAC", &p->mljac, &p->mujac, failure) &&
           read_band("MAS", &p->mlmas, &p->mumas, failure);
}

static bool reserve_work_arrays(int neqn, struct failure *failure)
{
    bound.y = reserve(neqn, sizeof *bound.y);
    bound.yprime = reserve(neqn, sizeof *bound.yprime);
    bound.rpar = reserve(FORTRAN_PAR_COUNT, sizeof *bound.rpar);
    bound.ipar = reserve(FORTRAN_PAR_COUNT, sizeof *bound.ipar);
    return (bound.y && bound.yprime && bound.rpar && bound.ipar) || fail_for_memory(failure);
}

/* CONSIS comes from INIT, but belongs to the description. */
static void read_consistency(ivp_problem *p)
{
    int neqn = p->neqn, consis = true;
    double t = p->t0;
    if (p->type != IVP_ODE)
        bound.init(&neqn, &t, bound.y, bound.yprime, &consis);
    p->inconsistent = !consis;
}

static bool read_output(const struct fortran_library *library, ivp_problem *p,
                        struct failure *failure)
{
    fortran_setoutput *setoutput = find(library, "setoutput_");
    if (!setoutput)
        return true;
    int neqn = p->neqn, solref = false, printsolout = false, nindsol = 0;
    int *indsol = reserve(neqn, sizeof *indsol);
    if (!indsol)
        return fail_for_memory(failure);
    setoutput(&neqn, &solref, &printsolout, &nindsol, indsol);
    if (solref && !bound.solut)
        return fail_missing(failure, "SOLUT", "SETOUTPUT promises it with SOLREF = .TRUE.");
    p->solut = solref ? solut : NULL;
    if (!printsolout || nindsol == 0)
        return true;
    if (nindsol < 0 || nindsol > p->neqn)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "SETOUTPUT sets NINDSOL = %d. It must be from 0 to NEQN = %d.", nindsol,
                    p->neqn);
    for (int i = 0; i < nindsol; i++)
        if (indsol[i] < 1 || indsol[i] > p->neqn)
            return fail(failure, FAIL_INVALID_PROBLEM,
                        "SETOUTPUT gives INDSOL(%d) = %d. It must be a component from 1 to %d.",
                        i + 1, indsol[i], p->neqn);
    p->nplot = nindsol;
    p->plot = indsol;
    return true;
}

bool fortran_bind(const struct fortran_library *library, struct failure *failure)
{
    fortran_unbind();
    ivp_problem *p = &bound.problem;
    if (!check_release(library, failure) || !find_routines(library, failure) ||
        !call_prob(library, failure) || !read_names(p, failure) ||
        !read_sizes(library, p, failure) || !read_matrices(p, failure) ||
        !reserve_work_arrays(p->neqn, failure))
        return false;
    p->init = init;
    p->feval = feval;
    p->settolerances = bound.settolerances ? settolerances : NULL;
    read_consistency(p);
    return read_output(library, p, failure);
}

void fortran_prob(ivp_problem *p)
{
    const ivp_host *host = p->host;
    *p = bound.problem;
    p->host = host;
}
