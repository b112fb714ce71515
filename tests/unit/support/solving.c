#include "tests/unit/support/solving.h"

#include "problems/catalogue.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/check.h"

static struct arena arena;

struct arena *solving_arena(void)
{
    return &arena;
}

__attribute__((destructor)) void solving_release(void)
{
    arena_release(&arena);
}

prob_function *builtin_prob(const char *name)
{
    const struct builtin *builtin = catalogue_find(name);
    if (!builtin)
        fail_msg("there is no built-in problem %s", name);
    return builtin ? builtin->prob : NULL;
}

static struct problem *try_load(prob_function *prob, const char *params, struct failure *failure)
{
    struct param_value *values = ARENA_NEW(&arena, struct param_value, MAX_PARAMETERS);
    struct load_request request = {.prob = prob, .params = values};
    while (params && *params) {
        struct param_value *value = &values[request.param_count++];
        int length = (int)strcspn(params, "=");
        snprintf(value->name, sizeof value->name, "%.*s", length, params);
        char *end = NULL;
        value->value = strtod(params + length + 1, &end);
        params = end + strspn(end, " ");
    }
    struct problem *problem = ARENA_NEW(&arena, struct problem, 1);
    return problem_load(&request, &arena, problem, failure) ? problem : NULL;
}

const struct problem *load_prob(prob_function *prob, const char *params)
{
    struct failure failure;
    const struct problem *problem = try_load(prob, params, &failure);
    if (!problem)
        fail_msg("the problem does not load: %s", failure.message);
    return problem;
}

struct failure load_failure(prob_function *prob, const char *params)
{
    struct failure failure;
    assert_null(try_load(prob, params, &failure));
    return failure;
}

struct solve_options options_for(const char *solver, double rtol)
{
    struct solve_options options = solve_defaults();
    snprintf(options.solver, sizeof options.solver, "%s", solver);
    options.rtol = rtol;
    options.plot_count = 0;
    return options;
}

const struct solve_result *solve_requested(struct solve_request request)
{
    struct solve_result *result = ARENA_NEW(&arena, struct solve_result, 1);
    solve_problem(&request, &arena, result);
    return result;
}

const struct solve_result *solve_loaded(const struct problem *problem, struct solve_options options)
{
    return solve_requested((struct solve_request){.problem = problem, .options = options});
}

const struct solve_result *solve_prob(prob_function *prob, struct solve_options options)
{
    return solve_loaded(load_prob(prob, NULL), options);
}

const struct solve_result *solve_builtin(const char *name, struct solve_options options)
{
    return solve_prob(builtin_prob(name), options);
}

bool solver_applies(const struct solver_info *solver, const struct problem *problem)
{
    struct failure ignored;
    return solver_fits(solver, &problem->info, &ignored);
}

const struct warning *find_warning(const struct solve_result *result, const char *code)
{
    for (int k = 0; k < result->warnings.count; k++)
        if (strcmp(result->warnings.items[k].code, code) == 0)
            return &result->warnings.items[k];
    return NULL;
}

void assert_solved(const struct solve_result *result)
{
    if (result->status != RUN_OK)
        fail_msg("%s ends with %s: %s", result->solver, failure_code_name(result->failure.code),
                 result->failure.message);
}

void assert_clean(const struct solve_result *result)
{
    assert_solved(result);
    if (result->warnings.count)
        fail_msg("%s warns of %s: %s", result->solver, result->warnings.items[0].code,
                 result->warnings.items[0].message);
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in: %s", part, text);
}
