#include "solvers/driver/events.h"

#include "solvers/evaluation.h"

/* Within a step g may cross zero and come back, so it is looked at in between. */
enum { LOOKS_PER_STEP = 3, LOOKS_PER_RUN = 200, MOST_BISECTIONS = 200 };

struct events {
    const struct run_plan *plan;
    int count;
    double *g;
    double *side; /* the latest value of each g; 0 until it has left zero */
};

struct events *events_new(const struct run_plan *plan)
{
    struct events *events = ARENA_NEW(plan->arena, struct events, 1);
    events->plan = plan;
    events->count = plan->def.nevents;
    events->g = ARENA_NEW(plan->arena, double, events->count);
    events->side = ARENA_NEW(plan->arena, double, events->count);
    return events;
}

static bool evaluate(struct events *events, double t, const double *y, struct failure *failure)
{
    const struct run_plan *plan = events->plan;
    for (int k = 0; k < events->count; k++)
        events->g[k] = NAN;
    t = plan_user_time(plan, t);
    if (plan->def.geval(plan->n, t, y, events->g) != 0)
        return fail(failure, FAIL_NOT_FINITE,
                    "geval declines at t = %.10g, so an event could be missed. It must return 0 "
                    "wherever the solution goes.",
                    t);
    int bad = first_not_finite(events->g, events->count);
    return bad < 0 || fail(failure, FAIL_NOT_FINITE,
                           "geval leaves g(%d) unset or not finite at t = %.10g. It must set all "
                           "nevents = %d values, wherever the solution goes.",
                           bad + 1, t, events->count);
}

/* The first g that has reached zero or crossed it, from 1; 0 if none. */
static int first_crossed(const struct events *events)
{
    for (int k = 0; k < events->count; k++)
        if ((events->side[k] > 0 && events->g[k] <= 0) ||
            (events->side[k] < 0 && events->g[k] >= 0))
            return k + 1;
    return 0;
}

static void take_sides(struct events *events)
{
    for (int k = 0; k < events->count; k++)
        events->side[k] = events->g[k];
}

bool events_rewind(struct events *events, struct failure *failure)
{
    if (!evaluate(events, plan_start(events->plan), events->plan->y0, failure))
        return false;
    take_sides(events);
    return true;
}

/* Bisection to the last bit, which also finds the earliest of several functions. */
static struct event locate(struct events *events, const struct step_view *step, double before,
                           struct event after)
{
    struct failure ignored;
    for (int round = 0; round < MOST_BISECTIONS; round++) {
        double t = before + 0.5 * (after.t - before);
        if (t <= before || t >= after.t)
            break;
        int index =
            evaluate(events, t, step_solution(step, t), &ignored) ? first_crossed(events) : 0;
        if (index)
            after = (struct event){index, t};
        else
            before = t;
    }
    return after;
}

bool events_search(struct events *events, const struct step_view *step, struct event *event,
                   struct failure *failure)
{
    double h = step->t_new - step->t_old, before = step->t_old;
    double span = plan_end(events->plan) - plan_start(events->plan);
    int looks = LOOKS_PER_STEP + (int)(LOOKS_PER_RUN * (h / span));
    struct failure inside;
    for (int k = 1; k <= looks; k++) {
        double t = k == looks ? step->t_new : step->t_old + h * k / looks;
        if (!evaluate(events, t, step_solution(step, t), k == looks ? failure : &inside)) {
            if (k == looks)
                return false;
            continue;
        }
        int index = first_crossed(events);
        if (index) {
            *event = locate(events, step, before, (struct event){index, t});
            return true;
        }
        take_sides(events);
        before = t;
    }
    *event = (struct event){0, step->t_new};
    return true;
}
