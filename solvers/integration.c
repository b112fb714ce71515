#include "solvers/integration.h"

#include "solvers/driver/execute.h"
#include "solvers/driver/observer.h"
#include "solvers/driver/track.h"
#include "solvers/driver/trail.h"
#include "solvers/linalg/simd.h"

#include <float.h>
#include <string.h>

/* A step that falls short of the end by less than this part of itself is stretched. */
static const double STRETCH = 1e-4;

/* Below this, a step moves t by just a few ulps, or 1 / h comes near overflow. */
static double least_step(double t)
{
    return greater(2 * DBL_EPSILON * fabs(t), 1e-290);
}

double step_target(const struct integration *run, double *h)
{
    double least = least_step(run->t), end = lesser(run->next_landing, run->tend);
    double size = greater(lesser(*h, run->hmax), least);
    double reach = lesser(size * (1 + STRETCH), run->hmax) + 2 * least_step(end);
    double t_new = reach >= end - run->t ? end : run->t + size;
    *h = t_new - run->t;
    return t_new;
}

/* Explained in the user's terms once the run is over: see checks/diagnosis.c. */
static bool stop(struct integration *run, enum failure_code code)
{
    return fail(&run->failure, code, "%s", failure_code_name(code));
}

static bool within_limits(struct integration *run)
{
    if (run->stats.steps >= run->max_steps)
        return stop(run, FAIL_MAX_STEPS);
    return !*run->interrupt || stop(run, FAIL_TIME_LIMIT);
}

bool step_accepted(struct integration *run, double t_new, const double *y_new,
                   struct dense_output dense)
{
    struct trail *trail = run->trail;
    run->stats.steps++;
    run->stats.accepted++;
    trail->last_h = t_new - run->t;
    trail->refusals_at_accept = run->system.refusal.count;
    trail_mark(trail, t_new);
    bool go_on = true;
    if (run->observer) {
        go_on = observer_step(run->observer, run, t_new, y_new, dense);
    } else {
        run->t = t_new;
        if (y_new != run->y)
            memcpy(run->y, y_new, run->n * sizeof *y_new);
    }
    if (run->track && run->stats.lu)
        track_add(run->track, run);
    return go_on && (t_new >= run->tend || within_limits(run));
}

bool step_rejected(struct integration *run, double h_next, enum rejection cause)
{
    run->stats.steps++;
    run->trail->cause = cause;
    if (h_next >= lesser(least_step(run->t), (run->tend - run->t) / 2))
        return within_limits(run);
    run->trail->gave_up = true;
    return stop(run, FAIL_STEP_TOO_SMALL);
}

void integration_give_up(struct integration *run, enum rejection cause)
{
    run->trail->gave_up = true;
    run->trail->cause = cause;
    stop(run, cause == REJECTED_SINGULAR ? FAIL_SINGULAR_MATRIX
              : cause == REJECTED_NEWTON ? FAIL_NO_CONVERGENCE
                                         : FAIL_STEP_TOO_SMALL);
}

void integration_resume(struct integration *run)
{
    run->failure = (struct failure){0};
    run->trail->gave_up = false;
}

void integration_start_over(struct integration *run)
{
    execute_rewind(run);
    run->starting_over = true;
}

/* The first part of the rule in Hairer, Norsett and Wanner I, II.4, with y'' guessed from the time
 * in which y changes by its own size, so that it costs one call of f at most. */
double integration_first_step(struct integration *run, int order)
{
    double length = run->tend - run->t;
    if (run->system.type == IVP_ODE && !run->plan->method->needs_yp &&
        !system_f(&run->system, run->t, run->y, run->yp))
        return 1e-6 * length;
    double size = 0, speed = 0;
    for (int i = 0; i < run->n; i++) {
        if (run->system.index[i] > 1)
            continue;
        double weight = 1 / (run->atol[i] + run->rtol[i] * fabs(run->y[i]));
        size = greater(size, weight * fabs(run->y[i]));
        speed = greater(speed, weight * fabs(run->yp[i]));
    }
    if (!(speed * length > 1e-3))
        return 1e-6 * length;
    size = greater(size, 1);
    double time_scale = lesser(size / speed, length);
    double h = 0.5 * time_scale * pow(size, -1.0 / (order + 1));
    return greater(lesser(h, 0.01 * length), 50 * least_step(run->t));
}
