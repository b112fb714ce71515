#include "solvers/solver_info.h"

#include <stdio.h>
#include <strings.h>

const struct solver_info solver_infos[] = {
#define METHOD(symbol, ...) {__VA_ARGS__},
#include "solvers/methods/methods.def"
#undef METHOD
    {.name = NULL}};

const struct solver_info *solver_info_find(const char *name)
{
    for (const struct solver_info *solver = solver_infos; solver->name; solver++)
        if (!strcasecmp(solver->name, name) || (solver->alias && !strcasecmp(solver->alias, name)))
            return solver;
    return NULL;
}

static bool takes_type(const struct solver_info *solver, const struct problem_info *problem)
{
    return solver->types & (1 << problem->type);
}

static bool takes_index(const struct solver_info *solver, const struct problem_info *problem)
{
    int index = solver->takes_untested ? problem->max_tested_index : problem->max_index;
    return index <= solver->max_index;
}

static void list_fitting(const struct problem_info *problem, char *list, size_t size)
{
    size_t length = 0;
    for (const struct solver_info *solver = solver_infos; solver->name && length < size; solver++)
        if (takes_type(solver, problem) && takes_index(solver, problem))
            length += snprintf(list + length, size - length, length ? ", %s" : "%s", solver->name);
}

bool solver_fits(const struct solver_info *solver, const struct problem_info *problem,
                 struct failure *failure)
{
    if (takes_type(solver, problem) && takes_index(solver, problem))
        return true;

    char fitting[256] = "";
    list_fitting(problem, fitting, sizeof fitting);
    if (!takes_type(solver, problem))
        fail(failure, FAIL_UNSUPPORTED_SOLVER, "%s does not solve %ss. Choose one of: %s.",
             solver->name, problem_type_name(problem->type), fitting);
    else
        fail(failure, FAIL_UNSUPPORTED_SOLVER,
             "%s takes index %d at most, and this problem has index %d. Choose one of: %s.",
             solver->name, solver->max_index, problem->max_index, fitting);
    snprintf(failure->field, sizeof failure->field, "solver");
    return false;
}
