#include "tests/unit/support/published_run.h"

#include "problems/catalogue.h"
#include "tests/unit/support/check.h"

#include <stdio.h>

struct solve_result solve_with(void (*prob)(ivp_problem *p), struct solve_options options,
                               struct arena *arena)
{
    struct problem *problem = ARENA_NEW(arena, struct problem, 1);
    struct solve_result result = {0};
    if (!problem_load(&(struct load_request){.prob = prob}, arena, problem, &result.failure))
        fail_msg("%s", result.failure.message);
    solve_problem(&(struct solve_request){.problem = problem, .options = options}, arena, &result);
    return result;
}

struct solve_result assert_solves(const char *builtin, struct solve_options options)
{
    struct arena arena = {0};
    struct solve_result result = solve_with(catalogue_find(builtin)->prob, options, &arena);
    arena_release(&arena);
    if (result.status != RUN_OK)
        fail_msg("%s on %s at %g: %s", options.solver, builtin, options.rtol,
                 result.failure.message);
    return (struct solve_result){
        .status = RUN_OK, .scd = result.scd, .mescd = result.mescd, .stats = result.stats};
}

void assert_like_published(const char *solver, struct published_run row, double fraction)
{
    struct solve_options options = options_for(solver, row.rtol);
    if (row.h0 > 0)
        options.h0 = row.h0;
    struct solve_result result = assert_solves(row.problem, options);
    double steps = result.stats.steps, f_evals = result.stats.f_evals;
    if (!(result.mescd >= row.mescd - 1) || fabs(steps - row.steps) > fraction * row.steps ||
        (row.f_evals > 0 && fabs(f_evals - row.f_evals) > fraction * row.f_evals))
        fail_msg("%s on %s at %g: mescd %.2f, %g steps, %g calls of f; published %.2f, %ld, %ld",
                 solver, row.problem, row.rtol, result.mescd, steps, f_evals, row.mescd, row.steps,
                 row.f_evals);
}
