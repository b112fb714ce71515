/* Everything that is settled before an integration, and may serve for several. */
#ifndef SOLVERS_DRIVER_PLAN_H
#define SOLVERS_DRIVER_PLAN_H

#include "solvers/integration.h"
#include "solvers/solve.h"
#include "solvers/solver_info.h"

struct run_plan {
    const struct solve_request *request;
    struct solve_options options; /* with the defaults filled in */
    ivp_problem def;              /* the problem's, less what the checks found wrong */
    const int *true_index;        /* above def.index where the problem understates it on purpose */
    int n;
    double direction; /* the system's time is direction * t */

    const struct solver_info *solver; /* null for a user's solver */
    const struct method *method;
    double *rtol, *atol; /* what the method is given */
    double *mescd_floor; /* atol / rtol after the problem's own rule */

    bool lands_on_output; /* steps end at the times of t_out */
    bool keeps_track;     /* see track.h */
    bool is_wary;         /* see integration.h */

    /* Makes y and y' consistent for the interval up to tend, and says if y had to move. Null for a
     * problem with no algebraic variables, or with a higher index. */
    bool (*cross_restart)(struct integration *run, double tend);

    double *y0, *yp0; /* yp0 in the system's time */
    bool yp0_given;

    struct arena *arena;
    struct warnings *warnings;
};

static const double LEAST_RTOL = 1e-15;

/* Checks the request's options, chooses the method and fills in the defaults. */
bool plan_settle_options(struct run_plan *plan, struct failure *failure);

/* Sets the tolerances of each component from plan->options. Needs y0. */
bool plan_settle_tolerances(struct run_plan *plan, struct failure *failure);

/* A plan for a run on the side, with no plot or output times, and warnings that go nowhere.
 * `solver` names a method that fits, or is null for the same one. */
struct run_plan plan_variant(const struct run_plan *plan, const char *solver, struct arena *arena);

/* Scales all tolerances of a variant so that rtol is as given, and atol by a further factor. */
void plan_tighten(struct run_plan *variant, double rtol, double atol_factor);

/* A user's solver may ignore hmax, and a fixed step is the user's choice. */
static inline bool plan_takes_hmax(const struct run_plan *plan)
{
    return plan->solver && !(plan->options.h > 0);
}

/* The system's time at which interval k starts, for k = 0 ... ndisc, and then its end. */
static inline double plan_boundary(const struct run_plan *plan, int k)
{
    const ivp_problem *p = &plan->def;
    return plan->direction * (k == 0 ? p->t0 : k > p->ndisc ? p->tend : p->tdisc[k - 1]);
}

static inline double plan_start(const struct run_plan *plan)
{
    return plan_boundary(plan, 0);
}

static inline double plan_end(const struct run_plan *plan)
{
    return plan_boundary(plan, plan->def.ndisc + 1);
}

/* The problem's time for one of the system's, never a negative zero. */
static inline double plan_user_time(const struct run_plan *plan, double t)
{
    return plan->direction * t + 0.0;
}

/* The error that the tolerances allow a component of this size. */
static inline double plan_tolerance(const struct run_plan *plan, int i, double y)
{
    return plan->atol[i] + plan->rtol[i] * fabs(y);
}

/* An arena that can be released early, and otherwise goes with its parent. */
struct arena *child_arena(struct arena *parent);

#endif
