#include "solvers/checks/checks.h"

#include "solvers/evaluation.h"
#include "solvers/jacobian/probe.h"

#include <string.h>

/* A routine that fills a full matrix of more equations takes longer than a whole run without it. */
enum { LARGEST_FULL_ROUTINE = 5000 };

enum { UNSET_BYTE = 0xff }; /* makes a NaN that no arithmetic gives */

static bool is_unset(const double *value)
{
    uint64_t bits = 0;
    memcpy(&bits, value, sizeof bits);
    return bits == UINT64_MAX;
}

static bool fail_initial_value(const char *array, const double *values, int i,
                               struct failure *failure)
{
    if (is_unset(&values[i]))
        fail(failure, FAIL_NOT_FINITE,
             "INIT leaves %s(%d) unset. The init routine must set every component, zeros too.",
             array, i + 1);
    else
        fail(failure, FAIL_NOT_FINITE,
             "INIT gives %s(%d) a value that is %s. The init routine must give finite values.",
             array, i + 1, isnan(values[i]) ? "NaN" : "infinite");
    failure->component = i + 1;
    return false;
}

bool read_initial_values(struct run_plan *plan, struct failure *failure)
{
    int n = plan->n;
    double *y = memset(ARENA_NEW(plan->arena, double, n), UNSET_BYTE, n * sizeof(double));
    double *yp = memset(ARENA_NEW(plan->arena, double, n), UNSET_BYTE, n * sizeof(double));
    plan->def.init(n, plan->def.t0, y, yp);
    int bad = first_not_finite(y, n);
    if (bad >= 0)
        return fail_initial_value("y", y, bad, failure);

    plan->yp0_given = true;
    for (int i = 0; i < n; i++) {
        if (plan->def.type == IVP_ODE || is_unset(&yp[i])) {
            plan->yp0_given = false;
            yp[i] = 0;
        } else if (!isfinite(yp[i])) {
            return fail_initial_value("yprime", yp, i, failure);
        }
        yp[i] *= plan->direction;
    }
    plan->y0 = y;
    plan->yp0 = yp;
    return true;
}

static bool fail_at_start(const struct inspector *inspector, struct failure *failure)
{
    const struct refusal *refusal = &inspector->system.refusal;
    fail(failure, FAIL_NOT_FINITE, "%s at t = %.10g, at the initial values. %s",
         refusal_phrase(refusal).text, inspector->plan->def.t0,
         refusal->kind == REFUSAL_UNSET
             ? "The feval routine must set every component of f, zeros too."
             : "Check the initial values, and look for a division by zero, or a root or a "
               "logarithm of a negative number.");
    failure->component = refusal->component;
    return false;
}

/* At the start many terms vanish, and their faults with them. So the matrices are checked a little
 * way off, as far as f allows. `f` gets the function there. */
static struct state nearby(struct inspector *inspector, const struct state *start, double *f)
{
    const struct run_plan *plan = inspector->plan;
    struct state near = state_copy(start, plan->n, inspector->arena);
    static const double distances[] = {3e-2, 1e-3, 1e-6, 0};
    for (size_t k = 0; k < sizeof distances / sizeof *distances; k++) {
        double part = distances[k];
        near.t = start->t + part * (plan_user_time(plan, plan_boundary(plan, 1)) - start->t);
        for (int j = 0; j < plan->n; j++) {
            near.y[j] = start->y[j] + part * probe_jitter(j) * typical_size(plan, j, start->y[j]);
            near.yp[j] = start->yp[j] + part * probe_jitter(~j) * typical_slope(plan, j, start);
        }
        if (inspector_function(inspector, &near, f))
            break;
    }
    return near;
}

static void drop_huge_routine(struct run_plan *plan)
{
    if (!plan->def.jeval || plan->def.mljac != IVP_FULL || plan->n <= LARGEST_FULL_ROUTINE)
        return;
    plan->def.jeval = NULL;
    warn_user(plan->warnings, "jacobian_unused",
              "jeval fills a full matrix, which is too large for %d equations, so sparse "
              "differences are used instead. Declare band widths, or leave jeval out.",
              plan->n);
}

static bool run_checks(struct run_plan *plan, struct arena *arena, struct failure *failure)
{
    drop_huge_routine(plan);
    struct state start = state_of_start(plan, arena);
    struct inspector *inspector = inspector_new(plan, arena);
    double *f = inspector_vector(inspector);
    if (!inspector_prepare(inspector, &start) || !inspector_function(inspector, &start, f))
        return fail_at_start(inspector, failure);

    struct state near = nearby(inspector, &start, f);
    if (plan->def.type == IVP_DAE && !check_mass_constant(inspector, &near, failure))
        return false;
    if (mend_matrices(plan, &near, arena) || plan->def.jeval_approximate) {
        inspector = inspector_new(plan, arena);
        inspector->def.jeval = plan->def.jeval_approximate ? NULL : plan->def.jeval;
        inspector_prepare(inspector, &start);
    }
    if (inspector->def.jeval && !inspector_jacobian(inspector, &start)) {
        warn_user(plan->warnings, "jacobian_unused",
                  "At the initial values %s, so differences are used instead.",
                  refusal_phrase(&inspector->system.refusal).text);
        plan->def.jeval = NULL;
        inspector = inspector_new(plan, arena);
        inspector_prepare(inspector, &start);
    }
    return plan->def.type == IVP_ODE || check_consistency(plan, inspector, failure);
}

bool check_start(struct run_plan *plan, struct failure *failure)
{
    if (plan_start(plan) == plan_end(plan))
        return true;
    struct arena *arena = child_arena(plan->arena);
    bool passed = run_checks(plan, arena, failure);
    arena_release(arena);
    return passed;
}
