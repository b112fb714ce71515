/* Concentrations and populations stay positive because f is not negative where one of them is zero.
 * A solver's error can still take one below zero, where such equations are often unstable. */
#include "solvers/checks/checks.h"

#include "solvers/driver/execute.h"
#include "solvers/jacobian/probe.h"

enum { TRIALS = 24 };

static const double TOLERATED = 10; /* times atol */

/* The component furthest below zero, in units of atol; -1 if none is clearly below. */
static int most_negative(const struct run_plan *plan, const double *y)
{
    int worst = -1;
    double deepest = TOLERATED;
    for (int i = 0; i < plan->n; i++)
        if (-y[i] > deepest * plan->atol[i])
            deepest = -y[i] / plan->atol[i], worst = i;
    return worst;
}

/* Tries states in which about half of the components are zero, and the others of many sizes. */
static bool keeps_positive(const struct run_plan *plan, int suspect, struct arena *arena)
{
    struct inspector *inspector = inspector_new(plan, arena);
    struct state at = state_of_start(plan, arena);
    double *f = inspector_vector(inspector), *mass = inspector_vector(inspector), size = 0;
    if (!inspector_prepare(inspector, &at))
        return false;
    for (int i = 0; i < plan->n; i++) {
        size = fmax(size, plan->y0[i]);
        f[i] = 1;
    }
    pencil_mass_times(system_pencil(&inspector->system), f, mass);
    if (mass[suspect] == 0)
        return false;

    for (int trial = 0; trial < TRIALS; trial++) {
        at.t = plan->def.t0 + (plan->def.tend - plan->def.t0) * trial / TRIALS;
        for (int i = 0; i < plan->n; i++) {
            double chance = probe_jitter(i * TRIALS + trial) - 1;
            at.y[i] = chance > 0 ? (size > 0 ? size : 1) * pow(10, 1 - 8 * chance) : 0;
        }
        if (!inspector_function(inspector, &at, f))
            continue;
        for (int i = 0; i < plan->n; i++)
            if (at.y[i] == 0 && plan->direction * mass[i] * f[i] < 0)
                return false;
    }
    return true;
}

/* Whether a much tighter run takes the component far less below zero. */
static bool is_solver_error(const struct integration *run, int i, struct arena *arena)
{
    struct run_plan tight = plan_variant(run->plan, "radau5", arena);
    plan_tighten(&tight, fmin(run->plan->options.rtol, 1e-6), 1e-6);
    const struct integration *second = execute(&tight);
    return second->t >= run->t && second->y[i] > 0.01 * run->y[i];
}

void check_negative_values(const struct integration *run)
{
    const struct run_plan *plan = run->plan;
    int worst = most_negative(plan, run->y);
    if (worst < 0 || plan->def.type == IVP_IDE)
        return;
    for (int i = 0; i < plan->n; i++)
        if (plan->y0[i] < 0)
            return;
    struct arena *arena = child_arena(plan->arena);
    if (keeps_positive(plan, worst, arena) && is_solver_error(run, worst, arena))
        warn_user(plan->warnings, "negative_value",
                  "%s is negative, %.3g, although the equations keep it positive, so the result "
                  "cannot be trusted. atol = %.3g lets small components stray below zero: choose "
                  "an atol well below the smallest value that matters%s.",
                  component_phrase(plan, worst).text, run->y[worst], plan->atol[worst],
                  run->h_fixed > 0 ? ", and a smaller h" : "");
    arena_release(arena);
}
