/* A solver of your own for ivplab.
 *
 * A solver file exports one function, `int solve(const ivp_problem *p, ivp_run *run)`. It is called
 * once for each smooth interval, and returns 0 with run->t == run->tend and the solution in run->y
 * (and its derivative in run->yprime, for a DAE or an IDE). Any other value means that it gave up.
 *
 * Time always runs forward: a problem with tend < t0 arrives with t replaced by -t. Calls of
 * p->feval and p->jeval are counted. p->jeval and p->meval may be null; ivp_jacobian always works.
 *
 * For implicit methods, all three types of problem have one residual r and one pair of matrices:
 *
 *     ODE, DAE:   r = f(t, y) - M y'     J = df/dy      M as given, or I
 *     IDE:        r = -f(t, y, y')       J = -df/dy     M = df/dy'
 *
 * so that a Newton step for r(t, y, sigma (y - psi)) = 0 is y += (sigma M - J)^-1 r.
 */
#ifndef IVP_SOLVER_H
#define IVP_SOLVER_H

#include "ivp.h"

enum { IVP_SLOTS = 16 }; /* factorizations of each kind, real and complex, numbered from 0 */

typedef struct ivp_run ivp_run;

/* What the service does for solve. Use it through the functions below. */
typedef struct ivp_solver_host {
    int (*accept)(ivp_run *run);
    int (*reject)(ivp_run *run);
    void (*explain)(ivp_run *run, const char *reason);
    double *(*work)(ivp_run *run, size_t count);
    int (*residual)(ivp_run *run, double t, const double *y, const double *yprime, double *r);
    int (*jacobian)(ivp_run *run, double t, const double *y, const double *yprime);
    void (*mass_times)(ivp_run *run, const double *x, double *out);
    void (*jacobian_times)(ivp_run *run, const double *x, double *out);
    int (*factor)(ivp_run *run, int slot, double sigma);
    void (*backsolve)(ivp_run *run, int slot, double *b);
    int (*factor_complex)(ivp_run *run, int slot, double sigma_re, double sigma_im);
    void (*backsolve_complex)(ivp_run *run, int slot, double *b_re, double *b_im);
    void (*count_lu)(ivp_run *run);
} ivp_solver_host;

struct ivp_run {
    const ivp_solver_host *host;
    double t, tend;
    double h0;   /* the first step: the user's, or else the service's guess; always positive */
    double hmax; /* the largest step; infinite if there is no limit */
    double *y, *yprime;        /* at t; neqn of each. yprime starts right for an ODE too */
    const double *rtol, *atol; /* neqn of each, all positive */

    /* Optional: the solution at a time within the step that is being accepted, for plots, output
     * times and events. Without it the service interpolates between the steps. */
    void (*dense)(ivp_run *run, double t, double *y);
    void *user; /* yours */
};

int solve(const ivp_problem *p, ivp_run *run);

/* Call the first after each accepted step, with run->t and run->y updated, and the second after
 * each rejected one. A value other than 0 means that an event or a limit has ended the run: clean
 * up and return. If the solver goes on, its next call of the service or of f does not return. */
static inline int ivp_accept(ivp_run *run)
{
    return run->host->accept(run);
}

static inline int ivp_reject(ivp_run *run)
{
    return run->host->reject(run);
}

/* For `return ivp_give_up(run, "why")`. The reason appears in the result. */
static inline int ivp_give_up(ivp_run *run, const char *reason)
{
    run->host->explain(run, reason);
    return -1;
}

/* Zeroed doubles that live until solve returns. Never null. */
static inline double *ivp_work(ivp_run *run, size_t count)
{
    return run->host->work(run, count);
}

/* Like p->feval, these two return 0, or -1 where the problem declines or is not finite. */
static inline int ivp_residual(ivp_run *run, double t, const double *y, const double *yprime,
                               double *r)
{
    return run->host->residual(run, t, y, yprime, r);
}

/* Renews J, and M of an IDE: from the problem's routines or by differences, and full, banded or
 * sparse as suits. Only an IDE needs yprime. Earlier factorizations stay usable. */
static inline int ivp_jacobian(ivp_run *run, double t, const double *y, const double *yprime)
{
    return run->host->jacobian(run, t, y, yprime);
}

/* out = M x and out = J x, where out is not x. */
static inline void ivp_mass_times(ivp_run *run, const double *x, double *out)
{
    run->host->mass_times(run, x, out);
}

static inline void ivp_jacobian_times(ivp_run *run, const double *x, double *out)
{
    run->host->jacobian_times(run, x, out);
}

/* Factors sigma M - J into a slot, and counts one LU. Returns 0, or -1 if it is singular. */
static inline int ivp_factor(ivp_run *run, int slot, double sigma)
{
    return run->host->factor(run, slot, sigma);
}

/* Overwrites b with (sigma M - J)^-1 b. */
static inline void ivp_backsolve(ivp_run *run, int slot, double *b)
{
    run->host->backsolve(run, slot, b);
}

/* The same for a complex sigma. These slots are apart from the real ones. */
static inline int ivp_factor_complex(ivp_run *run, int slot, double sigma_re, double sigma_im)
{
    return run->host->factor_complex(run, slot, sigma_re, sigma_im);
}

static inline void ivp_backsolve_complex(ivp_run *run, int slot, double *b_re, double *b_im)
{
    run->host->backsolve_complex(run, slot, b_re, b_im);
}

/* Counts a factorization that the solver makes by itself. */
static inline void ivp_count_lu(ivp_run *run)
{
    run->host->count_lu(run);
}

#endif
