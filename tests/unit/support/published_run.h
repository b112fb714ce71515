/* Runs a solver through the driver, and compares it with the Test Set for IVP Solvers. */
#ifndef TESTS_UNIT_SUPPORT_PUBLISHED_RUN_H
#define TESTS_UNIT_SUPPORT_PUBLISHED_RUN_H

#include "solvers/solve.h"

/* A row of the report, release 2.3. atol and h0 follow the problem's ladder unless h0 is given. */
struct published_run {
    const char *problem;
    double rtol;
    double mescd;
    long steps, f_evals;
    double h0;
};

/* The defaults with this solver and rtol, and no plot. */
struct solve_options options_for(const char *solver, double rtol);

/* The result's arrays live in the arena. */
struct solve_result solve_with(void (*prob)(ivp_problem *p), struct solve_options options,
                               struct arena *arena);

/* Asserts success, and returns the result without its arrays. */
struct solve_result assert_solves(const char *builtin, struct solve_options options);

/* Asserts an mescd at most 1 below the row's, and counts within a fraction of its own. Calls of f
 * are compared only if the row gives them. */
void assert_like_published(const char *solver, struct published_run row, double fraction);

#endif
