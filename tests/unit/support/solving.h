/* Loads and solves a problem in one call. What these return lives until solving_release, which
 * runs by itself when the program ends. */
#ifndef TESTS_UNIT_SUPPORT_SOLVING_H
#define TESTS_UNIT_SUPPORT_SOLVING_H

#include "solvers/solve.h"
#include "solvers/solver_info.h"

typedef void prob_function(ivp_problem *p);

/* These fail the test if the problem does not load. `params` reads "N=400 mu=1e3", or is null. */
prob_function *builtin_prob(const char *name);
const struct problem *load_prob(prob_function *prob, const char *params);

/* Why a problem does not load. Fails the test if it does. */
struct failure load_failure(prob_function *prob, const char *params);

/* The defaults with this solver and rtol, and no plot. */
struct solve_options options_for(const char *solver, double rtol);

const struct solve_result *solve_requested(struct solve_request request);
const struct solve_result *solve_loaded(const struct problem *problem,
                                        struct solve_options options);
const struct solve_result *solve_prob(prob_function *prob, struct solve_options options);
const struct solve_result *solve_builtin(const char *name, struct solve_options options);

bool solver_applies(const struct solver_info *solver, const struct problem *problem);

/* Null if the run has no warning with this code. */
const struct warning *find_warning(const struct solve_result *result, const char *code);

/* Fail the test, with the run's own message. A clean run has succeeded with no warning. */
void assert_solved(const struct solve_result *result);
void assert_clean(const struct solve_result *result);
void assert_contains(const char *text, const char *part);

struct arena *solving_arena(void);
void solving_release(void);

#endif
