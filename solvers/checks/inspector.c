#include "solvers/checks/inspector.h"

#include <stdio.h>
#include <string.h>

struct inspector *inspector_new(const struct run_plan *plan, struct arena *arena)
{
    struct inspector *inspector = ARENA_NEW(arena, struct inspector, 1);
    inspector->plan = plan;
    inspector->n = plan->n;
    inspector->arena = arena;
    inspector->def = plan->def;
    inspector->def.tend = inspector->def.t0;
    inspector->system = (struct system){.problem = &inspector->def,
                                        .rtol = plan->rtol,
                                        .atol = plan->atol,
                                        .arena = arena,
                                        .stats = &inspector->stats};
    return inspector;
}

bool inspector_prepare(struct inspector *inspector, const struct state *at)
{
    const ivp_problem *p = &inspector->plan->def;
    inspector->def.t0 = inspector->def.tend = at->t;
    bool prepared = system_prepare(&inspector->system, at->y, at->yp);
    inspector->system.t_min = fmin(p->t0, p->tend);
    inspector->system.t_max = fmax(p->t0, p->tend);
    return prepared;
}

bool inspector_function(struct inspector *inspector, const struct state *at, double *out)
{
    return inspector->def.type == IVP_IDE
               ? system_residual(&inspector->system, at->t, at->y, at->yp, out)
               : system_f(&inspector->system, at->t, at->y, out);
}

bool inspector_jacobian(struct inspector *inspector, const struct state *at)
{
    double *dy = inspector_vector(inspector), *dyp = inspector_vector(inspector);
    for (int j = 0; j < inspector->n; j++) {
        dy[j] = 1e-7 * typical_size(inspector->plan, j, at->y[j]);
        dyp[j] = 1e-6 * typical_slope(inspector->plan, j, at);
    }
    struct jacobian_point point = {.t = at->t, .y = at->y, .yp = at->yp, .dy = dy, .dyp = dyp};
    return system_jacobian(&inspector->system, &point);
}

double *inspector_vector(const struct inspector *inspector)
{
    return ARENA_NEW(inspector->arena, double, inspector->n);
}

struct state state_copy(const struct state *state, int n, struct arena *arena)
{
    return (struct state){state->t, arena_copy(arena, state->y, n, sizeof(double)),
                          arena_copy(arena, state->yp, n, sizeof(double))};
}

static struct state unreflected(const struct run_plan *plan, struct state state,
                                struct arena *arena)
{
    struct state copy = state_copy(&state, plan->n, arena);
    copy.t = plan_user_time(plan, state.t);
    for (int i = 0; i < plan->n; i++)
        copy.yp[i] *= plan->direction;
    return copy;
}

struct state state_of_start(const struct run_plan *plan, struct arena *arena)
{
    return unreflected(plan, (struct state){plan_start(plan), plan->y0, plan->yp0}, arena);
}

struct state state_of_run(const struct integration *run, struct arena *arena)
{
    return unreflected(run->plan, (struct state){run->t, run->y, run->yp}, arena);
}

struct phrase component_phrase(const struct run_plan *plan, int i)
{
    struct phrase phrase;
    struct component_name name = problem_component_name(plan->request->problem, i);
    snprintf(phrase.text, sizeof phrase.text, "y%d", i + 1);
    if (strcmp(phrase.text, name.text) == 0)
        snprintf(phrase.text, sizeof phrase.text, "y(%d)", i + 1);
    else
        snprintf(phrase.text, sizeof phrase.text, "y(%d) (%s)", i + 1, name.text);
    return phrase;
}

struct phrase refusal_phrase(const struct refusal *refusal)
{
    struct phrase phrase;
    const char *routine = refusal->routine ? refusal->routine : "feval";
    const char *value = isnan(refusal->value) ? "NaN" : "infinite";
    if (refusal->kind == REFUSAL_UNSET)
        snprintf(phrase.text, sizeof phrase.text, "f(%d) is left unset (FEVAL does not set it)",
                 refusal->component);
    else if (refusal->kind != REFUSAL_NOT_FINITE)
        snprintf(phrase.text, sizeof phrase.text, "%s refuses (it returns -1, or sets IERR)",
                 routine);
    else if (strcmp(routine, "feval") == 0)
        snprintf(phrase.text, sizeof phrase.text, "f(%d) is %s", refusal->component, value);
    else
        snprintf(phrase.text, sizeof phrase.text, "%s gives an entry in row %d that is %s", routine,
                 refusal->component, value);
    return phrase;
}
