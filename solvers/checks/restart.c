/* Where f jumps at a restart point, as a switched source does, the algebraic variables must jump
 * with it. No step is short enough to take them across. */
#include "solvers/checks/checks.h"

#include "solvers/checks/projection.h"
#include "solvers/driver/execute.h"

/* An f that is continuous changes over a few ulps far less than over this part of the interval. */
static const double NEARBY = 1e-6, CONTRAST = 1e3;

static bool jumps(struct inspector *inspector, const struct state *at, double length)
{
    double gap = copysign(open_margin(at->t, fabs(length)), length);
    const double offsets[] = {-gap, gap, gap + NEARBY * length};
    double *f[3];
    for (int k = 0; k < 3; k++) {
        f[k] = inspector_vector(inspector);
        if (!inspector_function(inspector, &(struct state){at->t + offsets[k], at->y, at->yp},
                                f[k]))
            return false;
    }
    for (int i = 0; i < inspector->n; i++)
        if (CONTRAST * fabs(f[1][i] - f[0][i]) > fabs(f[2][i] - f[1][i]))
            return true;
    return false;
}

static bool repair(struct integration *run, struct inspector *inspector, const struct state *after)
{
    struct projection s;
    if (!projection_begin(&s, inspector, after) || !projection_evaluate(&s) ||
        !projection_factor(&s, SIGMA_PER_RATE * projection_rate(&s)))
        return false;
    projection_split(&s);
    if (projection_excess(&s, s.jump, 1e-11).size <= 1 || !projection_repair(&s))
        return false;
    for (int i = 0; i < run->n; i++) {
        run->y[i] = s.at.y[i];
        run->yp[i] = run->plan->direction * s.at.yp[i];
    }
    return true;
}

bool cross_restart(struct integration *run, double tend)
{
    struct arena *arena = child_arena(run->arena);
    struct inspector *inspector = inspector_new(run->plan, arena);
    struct state at = state_of_run(run, arena), after = at;
    after.t = plan_user_time(run->plan, run->t + open_margin(run->t, tend - run->t));
    bool moved = inspector_prepare(inspector, &at) &&
                 jumps(inspector, &at, plan_user_time(run->plan, tend - run->t)) &&
                 repair(run, inspector, &after);
    arena_release(arena);
    return moved;
}
