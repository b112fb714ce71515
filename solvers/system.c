#include "solvers/system.h"

#include "solvers/evaluation.h"
#include "solvers/jacobian/derivative.h"
#include "solvers/linalg/pencil_store.h"

#include <math.h>

struct jacobian {
    struct derivative of_y, of_yp;
};

/* A run that stays explicit never comes here. */
struct pencil *system_pencil(struct system *system)
{
    if (system->pencil)
        return system->pencil;
    const ivp_problem *problem = system->problem;
    struct pencil *pencil = system->pencil = pencil_new(system->n, system->arena);
    system->jacobian = ARENA_NEW(system->arena, struct jacobian, 1);
    system->jacobian->of_y = (struct derivative){.matrix = &pencil->jacobian,
                                                 .lower = problem->mljac,
                                                 .upper = problem->mujac,
                                                 .routine = problem->jeval};
    system->jacobian->of_yp = (struct derivative){.matrix = &pencil->mass,
                                                  .of_yp = true,
                                                  .lower = problem->mlmas,
                                                  .upper = problem->mumas,
                                                  .routine = problem->meval};
    if (system->type == IVP_ODE)
        pencil_set_identity_mass(pencil);
    return pencil;
}

bool system_prepare(struct system *system, const double *y0, const double *yp0)
{
    const ivp_problem *problem = system->problem;
    system->n = problem->neqn;
    system->type = problem->type;
    system->backward = problem->tend < problem->t0;
    system->index = problem->index;
    system->max_index = 1;
    for (int i = 0; i < system->n; i++)
        if (system->index[i] > system->max_index)
            system->max_index = system->index[i];
    system->t_min = -INFINITY;
    system->t_max = INFINITY;
    system->problem_yp = ARENA_NEW(system->arena, double, 2L * system->n);
    system->scratch = system->problem_yp + system->n;
    if (system->type != IVP_DAE)
        return true;

    struct pencil *pencil = system_pencil(system);
    struct jacobian_point start = {
        .t = system->backward ? -problem->t0 : problem->t0, .y = y0, .yp = yp0};
    if (!problem->meval)
        pencil_set_identity_mass(pencil);
    else if (!derivative_analytic(system, &system->jacobian->of_yp, &start))
        return false;
    pencil_fix_mass(pencil);
    return true;
}

static bool renew(struct system *system, struct derivative *derivative,
                  struct jacobian_point *point)
{
    bool unfit = point->exact && !derivative->of_yp && system->problem->jeval_approximate;
    if (derivative->routine && !unfit)
        return derivative_analytic(system, derivative, point);
    if (!point->f) {
        if (!system_function_for_jacobian(system, point, system->scratch))
            return false;
        point->f = system->scratch;
    }
    return derivative_by_differences(system, derivative, point);
}

bool system_jacobian(struct system *system, const struct jacobian_point *point)
{
    system_pencil(system)->second_order = UNEXAMINED;
    system->stats->jac_evals++;
    struct jacobian_point at = *point;
    return renew(system, &system->jacobian->of_y, &at) &&
           (system->type != IVP_IDE || renew(system, &system->jacobian->of_yp, &at));
}
