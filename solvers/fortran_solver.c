#include "solvers/fortran_solver.h"

#include "problems/fortran_abi.h"
#include "solvers/ivp_solver.h"

#include <stdio.h>
#include <string.h>

enum { WORK_VECTORS = 32 };

typedef void fortran_accept(const double *t, double *y);
typedef void fortran_notice(void);
typedef void solve_routine(int *neqn, double *t, double *tend, double *y, double *yprime,
                           double *h0, double *hmax, double *rtol, double *atol, int *itype,
                           int *ind, int *mljac, int *mujac, int *mlmas, int *mumas,
                           fortran_feval *feval, fortran_matrix *jeval, fortran_matrix *meval,
                           fortran_accept *accept, fortran_notice *reject, fortran_notice *countlu,
                           double *work, int *idid);

static solve_routine *user_solve;

/* Fortran's callbacks carry no context. */
static struct call {
    const ivp_problem *p;
    ivp_run *run;
    double *probe, *product;
    bool has_jacobian; /* the service holds J and M for the point below */
    double t, *y, *yprime;
    bool misused;
} call;

struct band {
    int lower, upper; /* both neqn for a full matrix, as in section IV.3 */
};

static struct band band_of(int lower, int upper)
{
    return lower == IVP_FULL ? (struct band){call.p->neqn, call.p->neqn}
                             : (struct band){lower, upper};
}

static struct band jacobian_band(void)
{
    return band_of(call.p->mljac, call.p->mujac);
}

static struct band mass_band(void)
{
    return call.p->type == IVP_ODE ? (struct band){0, 0} : band_of(call.p->mlmas, call.p->mumas);
}

/* Where the problem has no routine for a matrix, it comes from the service's Jacobian layer. */

static bool renew_jacobian(double t, const double *y, const double *yprime)
{
    size_t bytes = call.p->neqn * sizeof *y;
    bool implicit = call.p->type == IVP_IDE;
    /* JEVAL and MEVAL of an IDE come in pairs, and should cost one Jacobian. */
    if (implicit && call.has_jacobian && t == call.t && memcmp(y, call.y, bytes) == 0 &&
        memcmp(yprime, call.yprime, bytes) == 0)
        return true;
    if (implicit) {
        call.t = t;
        memcpy(call.y, y, bytes);
        memcpy(call.yprime, yprime, bytes);
    }
    call.has_jacobian = ivp_jacobian(call.run, t, y, yprime) == 0;
    return call.has_jacobian;
}

/* Reads a matrix off its products. Columns of a band that share no row go in one product. */
static int extract(void (*times)(ivp_run *, const double *, double *), double sign,
                   struct band band, int ldim, double *matrix)
{
    int n = call.p->neqn;
    bool full = band.lower == n;
    int rows = full ? n : band.lower + band.upper + 1;
    if (ldim < rows) {
        call.misused = true;
        return ivp_give_up(call.run, "it called JEVAL or MEVAL with too small an LDIM");
    }
    memset(matrix, 0, (size_t)ldim * n * sizeof *matrix);
    for (int first = 0; first < rows && first < n; first++) {
        for (int j = 0; j < n; j++)
            call.probe[j] = j % rows == first ? sign : 0;
        times(call.run, call.probe, call.product);
        for (int j = first; j < n; j += rows)
            for (int i = j > band.upper ? j - band.upper : 0; i < n && i <= j + band.lower; i++)
                matrix[(full ? i : i - j + band.upper) + (size_t)j * ldim] = call.product[i];
    }
    return 0;
}

/* The routines that SOLVE is given. A Fortran problem has its own RPAR and IPAR. */

static void feval(int *neqn, double *t, double *y, double *yprime, double *f, int *ierr,
                  double *rpar, int *ipar)
{
    (void)neqn, (void)rpar, (void)ipar;
    *ierr = call.p->feval(call.p->neqn, *t, y, yprime, f) ? -1 : 0;
}

static void jeval(int *ldim, int *neqn, double *t, double *y, double *yprime, double *dfdy,
                  int *ierr, double *rpar, int *ipar)
{
    (void)neqn, (void)rpar, (void)ipar;
    const ivp_problem *p = call.p;
    if (p->jeval)
        *ierr = p->jeval(*ldim, p->neqn, *t, y, yprime, dfdy) ? -1 : 0;
    else if (renew_jacobian(*t, y, yprime))
        *ierr =
            extract(ivp_jacobian_times, p->type == IVP_IDE ? -1 : 1, jacobian_band(), *ldim, dfdy);
    else
        *ierr = -1;
}

static void meval(int *ldim, int *neqn, double *t, double *y, double *yprime, double *dfddy,
                  int *ierr, double *rpar, int *ipar)
{
    (void)neqn, (void)rpar, (void)ipar;
    const ivp_problem *p = call.p;
    if (p->meval)
        *ierr = p->meval(*ldim, p->neqn, *t, y, yprime, dfddy) ? -1 : 0;
    else if (p->type != IVP_IDE || renew_jacobian(*t, y, yprime))
        *ierr = extract(ivp_mass_times, 1, mass_band(), *ldim, dfddy);
    else
        *ierr = -1;
}

/* The verdict can be dropped: once the run has ended, the next call does not return. */
static void accept(const double *t, double *y)
{
    double *own = call.run->y; /* SOLVE's Y, which may still hold the step's start */
    call.run->t = *t;
    call.run->y = y;
    ivp_accept(call.run);
    call.run->y = own;
}

static void reject(void)
{
    ivp_reject(call.run);
}

static void countlu(void)
{
    ivp_count_lu(call.run);
}

bool fortran_solver_bind(const struct fortran_library *library, struct failure *failure)
{
    user_solve = library->find(library->handle, "solve_");
    return user_solve ||
           fail(failure, FAIL_INVALID_PROBLEM,
                "The subroutine SOLVE is missing from the solver's file. The service calls it to "
                "integrate each interval: see the example solver.f.");
}

/* Fortran has no const, so SOLVE gets copies of its inputs. */
static void *copy_of(const void *values, size_t size)
{
    return memcpy(ivp_work(call.run, call.p->neqn), values, call.p->neqn * size);
}

int fortran_solve(const ivp_problem *p, struct ivp_run *run)
{
    size_t n = p->neqn;
    double *vectors = ivp_work(run, 4 * n);
    call = (struct call){.p = p,
                         .run = run,
                         .probe = vectors,
                         .product = vectors + n,
                         .y = vectors + 2 * n,
                         .yprime = vectors + 3 * n};
    int neqn = p->neqn, itype = p->type, idid = 0;
    double t = run->t, tend = run->tend, h0 = run->h0, hmax = run->hmax;
    struct band jacobian = jacobian_band(), mass = mass_band();
    user_solve(&neqn, &t, &tend, run->y, run->yprime, &h0, &hmax,
               copy_of(run->rtol, sizeof(double)), copy_of(run->atol, sizeof(double)), &itype,
               copy_of(p->index, sizeof(int)), &jacobian.lower, &jacobian.upper, &mass.lower,
               &mass.upper, feval, jeval, meval, accept, reject, countlu,
               ivp_work(run, WORK_VECTORS * n), &idid);
    run->t = t;
    if (call.misused)
        return -1;
    if (idid >= 0)
        return 0;
    char reason[48];
    snprintf(reason, sizeof reason, "SOLVE returned IDID = %d", idid);
    return ivp_give_up(run, reason);
}
