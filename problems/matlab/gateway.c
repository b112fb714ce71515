/* The MEX function behind minterface: the calls of section IV.2.6 of the test set's report.
 * This folder is a program of its own on top of problems/. */
#include "problems/digits.h"
#include "problems/fortran.h"
#include "problems/matlab/arguments.h"
#include "problems/matlab/linked.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MAX_OUTPUTS = 4 };

static double f_evals, jac_evals;

/* Entries that a routine leaves unset then show. */
static double *unset_vector(int n)
{
    double *values = mxCalloc(n + 1, sizeof *values);
    for (int i = 0; i < n; i++)
        values[i] = NAN;
    return values;
}

static int take_neqn(const ivp_problem *p, struct arguments *in)
{
    return take_integer(in, "NEQ", p->neqn, p->neqn);
}

static mxArray *width_of(const ivp_problem *p, int width)
{
    return mxCreateDoubleScalar(width == IVP_FULL ? p->neqn : width);
}

static void call_prob(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    (void)in;
    const struct problem_info *info = &linked_problem()->info;
    double *t = unset_vector(p->ndisc + 2);
    t[0] = p->t0;
    memcpy(t + 1, p->tdisc, p->ndisc * sizeof *t);
    t[p->ndisc + 1] = p->tend;
    const struct {
        const char *name;
        mxArray *value;
    } fields[] = {
        {"fullnm", mxCreateString(info->title)},
        {"problm", mxCreateString(info->name)},
        {"type", mxCreateString(problem_type_name(p->type))},
        {"neqn", mxCreateDoubleScalar(p->neqn)},
        {"ndisc", mxCreateDoubleScalar(p->ndisc)},
        {"t", column_of(t, p->ndisc + 2)},
        {"numjac", mxCreateLogicalScalar(!p->jeval)},
        {"mljac", width_of(p, p->mljac)},
        {"mujac", width_of(p, p->mujac)},
        {"nummas", mxCreateLogicalScalar(p->type == IVP_IDE && !p->meval)},
        {"mlmas", width_of(p, p->mlmas)},
        {"mumas", width_of(p, p->mumas)},
        {"ind", column_of_integers(p->index, p->neqn)},
        {"solref", mxCreateLogicalScalar(p->solut != NULL)},
        {"indsol", column_of_integers(info->plot, info->plot_count)},
        {"nevents", mxCreateDoubleScalar(p->nevents)},
    };
    out[0] = mxCreateStructMatrix(1, 1, 0, NULL);
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        mxSetFieldByNumber(out[0], 0, mxAddField(out[0], fields[i].name), fields[i].value);
}

static void call_init(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    int n = take_neqn(p, in);
    double t = take_scalar(in, "T0"), *y = unset_vector(n), *yprime = mxCalloc(n, sizeof *yprime);
    p->init(n, t, y, yprime);
    double *slope = p->type == IVP_ODE ? unset_vector(n) : yprime;
    if (p->type == IVP_ODE)
        p->feval(n, t, y, yprime, slope);
    out[0] = column_of(y, n);
    out[1] = column_of(slope, n);
    out[2] = mxCreateLogicalScalar(!p->inconsistent);
}

static double *take_tolerance(struct arguments *in, const char *name, int n)
{
    double *values = take_vector(in, name, n, true);
    for (int i = 0; i < n; i++)
        if (!(values[i] > 0 && values[i] < INFINITY))
            arguments_refuse(in, "%s must be positive and finite.", name);
    return values;
}

static void call_tolerances(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    int n = take_neqn(p, in);
    double *atol = take_tolerance(in, "ATOL", n), *rtol = take_tolerance(in, "RTOL", n);
    if (p->settolerances)
        p->settolerances(n, rtol, atol);
    bool tolvec = false;
    for (int i = 1; i < n; i++)
        tolvec = tolvec || atol[i] != atol[0] || rtol[i] != rtol[0];
    out[0] = column_of(atol, tolvec ? n : 1);
    out[1] = column_of(rtol, tolvec ? n : 1);
    out[2] = mxCreateLogicalScalar(tolvec);
}

/* The arguments that Feval, Jeval and Meval share. */
struct point {
    double t, *y, *yprime;
    double *rpar, *ipar;
    int rpar_count, ipar_count;
};

/* A Fortran problem sees RPAR and IPAR in its own arrays. For one in C they pass through. */
static struct point take_point(const ivp_problem *p, struct arguments *in)
{
    struct point point = {0};
    int n = take_neqn(p, in), count = 0;
    point.t = take_scalar(in, "T");
    point.y = take_vector(in, "Y", n, false);
    point.yprime = take_list(in, "YP", &count);
    if (count != n && (p->type == IVP_IDE || count > 1))
        arguments_refuse(in, "YP has %d entries, and must have %d.", count, n);
    if (count != n)
        point.yprime = mxCalloc(n, sizeof *point.yprime);
    point.rpar = take_list(in, "RPAR", &point.rpar_count);
    point.ipar = take_list(in, "IPAR", &point.ipar_count);
    if (point.rpar_count > FORTRAN_PAR_COUNT || point.ipar_count > FORTRAN_PAR_COUNT)
        arguments_refuse(in, "RPAR and IPAR may have %d entries each.", FORTRAN_PAR_COUNT);
    for (int i = 0; i < point.ipar_count; i++) {
        if (!(fabs(point.ipar[i]) <= INT_MAX) || point.ipar[i] != floor(point.ipar[i]))
            arguments_refuse(in, "IPAR must hold whole numbers of 32 bits.");
        if (fortran_ipar())
            fortran_ipar()[i] = (int)point.ipar[i];
    }
    if (fortran_rpar())
        memcpy(fortran_rpar(), point.rpar, point.rpar_count * sizeof *point.rpar);
    return point;
}

static void give_status(const struct point *point, int status, mxArray **out)
{
    out[1] = mxCreateDoubleScalar(status ? -1 : 0);
    out[2] = column_of(fortran_rpar() ? fortran_rpar() : point->rpar, point->rpar_count);
    out[3] = fortran_ipar() ? column_of_integers(fortran_ipar(), point->ipar_count)
                            : column_of(point->ipar, point->ipar_count);
}

static void call_feval(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    struct point at = take_point(p, in);
    double *f = unset_vector(p->neqn);
    f_evals++;
    give_status(&at, p->feval(p->neqn, at.t, at.y, at.yprime, f), out);
    out[0] = column_of(f, p->neqn);
}

static void evaluate_matrix(const ivp_problem *p, ivp_matrix_function *routine, int rows,
                            struct arguments *in, mxArray **out)
{
    /* No solver needs more rows than these, and a mistyped number should not fill the memory. */
    int ldim = take_integer(in, "LDIM", rows, 3 * p->neqn + 1000);
    struct point at = take_point(p, in);
    out[0] = mxCreateDoubleMatrix(ldim, p->neqn, mxREAL);
    give_status(&at, routine(ldim, p->neqn, at.t, at.y, at.yprime, mxGetPr(out[0])), out);
}

static int rows_of(const ivp_problem *p, int lower, int upper)
{
    return lower == IVP_FULL ? p->neqn : lower + upper + 1;
}

static void call_jeval(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    if (!p->jeval)
        arguments_refuse(in, "This problem has no Jacobian routine: numjac is true.");
    evaluate_matrix(p, p->jeval, rows_of(p, p->mljac, p->mujac), in, out);
    jac_evals++;
}

static int identity(int ldim, int neqn, double t, const double *y, const double *yprime,
                    double *mass)
{
    (void)t, (void)y, (void)yprime;
    int upper = linked_problem()->def.mumas;
    for (int j = 0; j < neqn; j++)
        mass[(upper == IVP_FULL ? j : upper) + (size_t)j * ldim] = 1;
    return 0;
}

static void call_meval(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    if (!p->meval && p->type == IVP_IDE)
        arguments_refuse(in, "This problem has no routine for df/dy': nummas is true.");
    evaluate_matrix(p, p->meval ? p->meval : identity, rows_of(p, p->mlmas, p->mumas), in, out);
}

static void call_solut(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    int n = take_neqn(p, in);
    double t = take_scalar(in, "TFINAL"), *y = unset_vector(n);
    if (!p->solut)
        arguments_refuse(in, "This problem has no reference solution: solref is false.");
    p->solut(n, t, y);
    out[0] = column_of(y, n);
}

static double *take_finite(struct arguments *in, const char *name, int n)
{
    double *values = take_vector(in, name, n, false);
    for (int i = 0; i < n; i++)
        if (!isfinite(values[i]))
            arguments_refuse(in, "%s(%d) is not finite, so it cannot be scored.", name, i + 1);
    return values;
}

static void call_report(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    int n = take_neqn(p, in);
    double *reference = take_finite(in, "YREF", n), *y = take_finite(in, "Y", n);
    const char *name = linked_problem()->info.name;
    if (strcasecmp(take_text(in, "PROBNM"), name) != 0)
        arguments_refuse(in, "PROBNM must be '%s', whose rule for scd this interface has.", name);
    bool tolvec = take_scalar(in, "TOLVEC") != 0;
    double *atol = take_tolerance(in, "ATOL", n), *rtol = take_tolerance(in, "RTOL", n);

    double *floors = unset_vector(n);
    for (int i = 0; i < n; i++)
        floors[i] = tolvec ? atol[i] / rtol[i] : atol[0] / rtol[0];
    struct scoring scoring = {p, y, reference, floors};
    struct component_digits *listing = mxCalloc(n, sizeof *listing);
    out[0] = mxCreateDoubleScalar(digits_mescd(&scoring));
    out[1] = mxCreateDoubleScalar(digits_scd(&scoring, listing));
}

static void call_geval(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    int n = take_neqn(p, in);
    double t = take_scalar(in, "T"), *y = take_vector(in, "Y", n, false);
    double *g = unset_vector(p->nevents);
    out[1] = mxCreateDoubleScalar(p->nevents && p->geval(n, t, y, g) ? -1 : 0);
    out[0] = column_of(g, p->nevents);
}

static void call_counts(const ivp_problem *p, struct arguments *in, mxArray **out)
{
    (void)p, (void)in;
    out[0] = column_of((const double[]){f_evals, jac_evals}, 2);
}

static const struct call {
    const char *name;
    void (*function)(const ivp_problem *p, struct arguments *in, mxArray **out);
    int inputs, outputs;
    const char *usage;
} calls[] = {
    {"Prob", call_prob, 0, 1, "PROB = MPROB('Prob')"},
    {"Init", call_init, 2, 3, "[Y0,YP0,CONSIST] = MPROB('Init',NEQ,T0)"},
    {"Tolerances", call_tolerances, 3, 3, "[ATOL,RTOL,TOLVEC] = MPROB('Tolerances',NEQ,ATOL,RTOL)"},
    {"Feval", call_feval, 6, 4, "[F,IERR,RPAR,IPAR] = MPROB('Feval',NEQ,T,Y,YP,RPAR,IPAR)"},
    {"Jeval", call_jeval, 7, 4, "[J,IERR,RPAR,IPAR] = MPROB('Jeval',LDIM,NEQ,T,Y,YP,RPAR,IPAR)"},
    {"Meval", call_meval, 7, 4, "[M,IERR,RPAR,IPAR] = MPROB('Meval',LDIM,NEQ,T,Y,YP,RPAR,IPAR)"},
    {"Solut", call_solut, 2, 1, "Y = MPROB('Solut',NEQ,TFINAL)"},
    {"Report", call_report, 7, 2,
     "[MESCD,SCD] = MPROB('Report',NEQ,YREF,Y,PROBNM,TOLVEC,ATOL,RTOL)"},
    {"Geval", call_geval, 3, 2, "[G,IERR] = MPROB('Geval',NEQ,T,Y)"},
    {"Counts", call_counts, 0, 1, "COUNTS = MPROB('Counts')"},
};

static const struct call *take_call(struct arguments *in)
{
    const char *name = take_text(in, "CALL");
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++)
        if (strcasecmp(name, calls[i].name) == 0)
            return &calls[i];
    arguments_refuse(in, "There is no call '%.40s'.", name);
}

/* A handle with parameters sends them first in every call, since handles share the MEX file. */
static struct param_choice take_params(struct arguments *in)
{
    if (!in->remaining || !mxIsStruct(*in->next))
        return (struct param_choice){0};
    const mxArray *params = *in->next++;
    in->remaining--;
    int count = mxGetNumberOfFields(params);
    if (mxGetNumberOfElements(params) != 1 || count > MAX_PARAMETERS)
        arguments_refuse(in, "PARAMS must be one struct of at most %d fields.", MAX_PARAMETERS);
    struct param_value *values = mxCalloc(count + 1, sizeof *values);
    for (int i = 0; i < count; i++) {
        const char *name = mxGetFieldNameByNumber(params, i);
        const mxArray *value = mxGetFieldByNumber(params, 0, i);
        struct arguments field = {"MPROB = MINTERFACE(PROBLEM,PARAMS)", &value, value != NULL};
        snprintf(values[i].name, sizeof values[i].name, "%s", name);
        values[i].value = take_scalar(&field, name);
    }
    return (struct param_choice){count, values};
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[])
{
    struct arguments in = {"MPROB(CALL,...), where CALL is 'Prob', 'Init', 'Tolerances', 'Feval', "
                           "'Jeval', 'Meval', 'Solut', 'Report', 'Geval' or 'Counts'",
                           prhs, nrhs};
    linked_choose(take_params(&in));
    const struct call *call = take_call(&in);
    in.usage = call->usage;
    if (in.remaining > call->inputs || nlhs > call->outputs)
        arguments_refuse(&in, "There are too many %s.",
                         nlhs > call->outputs ? "outputs" : "inputs");
    mxArray *out[MAX_OUTPUTS] = {0};
    call->function(&linked_problem()->def, &in, out);
    for (int i = 0; i == 0 || i < nlhs; i++) /* plhs has room for no more */
        plhs[i] = out[i];
}
