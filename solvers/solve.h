/* The driver: one call checks a problem, integrates it and scores the result. */
#ifndef SOLVERS_SOLVE_H
#define SOLVERS_SOLVE_H

#include "problems/load.h"
#include "solvers/options.h"
#include "solvers/result.h"

#include <signal.h>

struct ivp_run;

struct solve_request {
    const struct problem *problem;
    struct solve_options options;
    /* A user's solver (ivp_solver.h), which then replaces options.solver. */
    int (*user_solver)(const ivp_problem *p, struct ivp_run *run);
    /* If given, the run ends with time_limit at the first step after *interrupt is set. */
    const volatile sig_atomic_t *interrupt;
};

/* Always fills *result, whose arrays live in the arena. */
void solve_problem(const struct solve_request *request, struct arena *arena,
                   struct solve_result *result);

/* Solves very tightly with two unrelated methods, for a sweep's options.reference. On success
 * result->y is the solution, and result->verification says how well the two agree. */
void solve_reference(const struct solve_request *request, struct arena *arena,
                     struct solve_result *result);

#endif
