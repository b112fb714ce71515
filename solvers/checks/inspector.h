/* A system of the checks' own, so that what they evaluate and learn is no part of the run.
 * It never reflects time: t and y' are the problem's throughout this folder. */
#ifndef SOLVERS_CHECKS_INSPECTOR_H
#define SOLVERS_CHECKS_INSPECTOR_H

#include "solvers/driver/plan.h"

struct state {
    double t;
    double *y, *yp;
};

struct inspector {
    const struct run_plan *plan;
    int n;
    struct arena *arena;
    ivp_problem def; /* the plan's. Its Jacobian fields may be changed before inspector_prepare */
    struct stats stats;
    struct system system;
};

struct inspector *inspector_new(const struct run_plan *plan, struct arena *arena);

/* False, with a refusal, if M of a DAE cannot be read at this state. */
bool inspector_prepare(struct inspector *inspector, const struct state *at);

/* f(t, y), or the residual of system.h for an IDE. False, with a refusal, as there. */
bool inspector_function(struct inspector *inspector, const struct state *at, double *out);

/* Renews the system's J, and M of an IDE, with increments that suit the checks. */
bool inspector_jacobian(struct inspector *inspector, const struct state *at);

double *inspector_vector(const struct inspector *inspector);

/* Copies, in the arena. */
struct state state_copy(const struct state *state, int n, struct arena *arena);
struct state state_of_start(const struct run_plan *plan, struct arena *arena);
struct state state_of_run(const struct integration *run, struct arena *arena);

/* The size against which a change of a component is large or small. */
static inline double typical_size(const struct run_plan *plan, int i, double y)
{
    return fabs(y) + plan->mescd_floor[i];
}

/* The same for y'. */
static inline double typical_slope(const struct run_plan *plan, int i, const struct state *at)
{
    return fabs(at->yp[i]) + typical_size(plan, i, at->y[i]) / (plan_end(plan) - plan_start(plan));
}

struct phrase {
    char text[200];
};

/* "y(2)", with the component's name if it has one. */
struct phrase component_phrase(const struct run_plan *plan, int i);

/* What went wrong, such as "f(2) is NaN". */
struct phrase refusal_phrase(const struct refusal *refusal);

#endif
