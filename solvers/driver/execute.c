#include "solvers/driver/execute.h"

#include "solvers/driver/clock.h"
#include "solvers/driver/observer.h"
#include "solvers/driver/track.h"
#include "solvers/driver/trail.h"
#include "solvers/evaluation.h"

#include <float.h>
#include <string.h>

enum { OPEN_ULPS = 4 };

void execute_rewind(struct integration *run)
{
    const struct run_plan *plan = run->plan;
    double start = plan_start(plan), cells_per_time = TRAIL_CELLS / (plan_end(plan) - start);
    run->t = start;
    memcpy(run->y, plan->y0, run->n * sizeof *run->y);
    memcpy(run->yp, plan->yp0, run->n * sizeof *run->yp);
    run->failure = (struct failure){0};
    run->event_index = 0;
    run->next_landing = INFINITY;
    *run->trail = (struct trail){.origin = start,
                                 .cells_per_time = isfinite(cells_per_time) ? cells_per_time : 0};
    trail_mark(run->trail, start);
    if (run->track) {
        track_rewind(run->track);
        track_add(run->track, run);
    }
    if (run->observer)
        observer_rewind(run->observer, run);
}

double open_margin(double t, double length)
{
    double margin = OPEN_ULPS * DBL_EPSILON * (t != 0 ? fabs(t) : DBL_EPSILON * length);
    return margin < length / 2 ? margin : length / 2;
}

static bool enter_interval(struct integration *run, double tend)
{
    const struct method *method = run->plan->method;
    struct system *system = &run->system;
    run->tend = tend;
    system->t_min = run->t;
    bool may_jump = run->plan->cross_restart; /* then what lies beyond a restart is of no use */
    system->t_max = method->looks_ahead && !may_jump ? INFINITY : run->tend;
    if (method->open_interval || may_jump) {
        system->t_min +=
            run->t > plan_start(run->plan) ? open_margin(run->t, run->tend - run->t) : 0;
        system->t_max -= open_margin(run->tend, run->tend - run->t);
    }
    if (run->stats.steps >= run->max_steps)
        return fail(&run->failure, FAIL_MAX_STEPS, "max_steps");
    if (system->type != IVP_ODE || !method->needs_yp || system_f(system, run->t, run->y, run->yp))
        return true;
    integration_give_up(run, REJECTED_REFUSAL);
    return false;
}

/* False if the run is over. */
static bool leave_interval(struct integration *run)
{
    if (run->failure.code)
        return false;
    int bad = first_not_finite(run->y, run->n);
    if (bad >= 0) {
        fail(&run->failure, FAIL_NOT_FINITE,
             "The solver returned y(%d) = %g, which is not finite. Try another solver, or a "
             "tighter tolerance.",
             bad + 1, run->y[bad]);
        run->failure.component = bad + 1;
        return false;
    }
    if (run->event_index)
        return false;
    return run->t == run->tend ||
           fail(&run->failure, FAIL_SOLVER_FAILED,
                "The solver returned at t = %.17g without reaching the end of its interval, "
                "%.17g. It must land on that end exactly.",
                plan_user_time(run->plan, run->t), plan_user_time(run->plan, run->tend));
}

static void note_jump(struct integration *run)
{
    if (run->track)
        track_add(run->track, run);
    if (run->observer)
        observer_jump(run->observer, run);
}

static void integrate(struct integration *run)
{
    const struct run_plan *plan = run->plan;
    if (run->failure.code || plan_start(plan) == plan_end(plan))
        return;
    if (!system_prepare(&run->system, run->y, run->yp)) {
        integration_give_up(run, REJECTED_REFUSAL);
        return;
    }
    run->tend = plan_boundary(plan, 1);
    void *work = plan->method->create(run);
    double tend = run->tend;
    for (int k = 1; enter_interval(run, tend);) {
        plan->method->integrate(work, run);
        if (run->starting_over) {
            run->starting_over = false;
            tend = plan_boundary(plan, k = 1);
        } else if (run->event_index == EVENT_AHEAD) {
            run->event_index = 0;
            run->h0 = 0;
            tend = observer_approach_end(run->observer);
        } else if (leave_interval(run) && run->t < plan_end(plan)) {
            bool restarts = run->t == plan_boundary(plan, k);
            tend = plan_boundary(plan, k += restarts);
            if (restarts && plan->cross_restart && plan->cross_restart(run, tend))
                note_jump(run);
        } else {
            return;
        }
    }
}

static struct integration *new_run(const struct run_plan *plan)
{
    static const volatile sig_atomic_t never = 0;
    const struct solve_options *options = &plan->options;
    bool takes_h0 = !plan->solver || plan->solver->takes_h0;
    struct integration *run = ARENA_NEW(plan->arena, struct integration, 1);
    run->plan = plan;
    run->arena = child_arena(plan->arena);
    run->n = plan->n;
    run->rtol = plan->rtol;
    run->atol = plan->atol;
    run->y = ARENA_NEW(plan->arena, double, plan->n);
    run->yp = ARENA_NEW(plan->arena, double, plan->n);
    run->h0 = takes_h0 && options->h0 > 0 ? options->h0 : 0;
    run->hmax = options->hmax > 0 ? options->hmax : INFINITY;
    run->h_fixed = options->h > 0 ? options->h : 0;
    run->warnings = plan->warnings;
    run->max_steps = options->max_steps;
    run->interrupt = plan->request->interrupt ? plan->request->interrupt : &never;
    run->trail = ARENA_NEW(plan->arena, struct trail, 1);
    run->track = plan->keeps_track ? track_new(plan->n, plan->arena) : NULL;
    run->is_wary = plan->is_wary;
    run->observer = observer_new(plan);
    run->needs_dense = run->observer;
    run->needs_exact_dense = options->t_out_count > 0 || plan->def.nevents > 0;
    run->system = (struct system){.problem = &plan->def,
                                  .rtol = plan->rtol,
                                  .atol = plan->atol,
                                  .arena = run->arena,
                                  .stats = &run->stats};
    execute_rewind(run);
    return run;
}

/* Plots and output times are no part of the cost, so their share of the time is taken off. */
static void integrate_timed(struct integration *run)
{
    jmp_buf on_exhaustion;
    run->arena->on_exhaustion = &on_exhaustion;
    volatile double wall_start = wall_clock(), start = cpu_clock();
    if (setjmp(on_exhaustion) == 0)
        integrate(run);
    else
        fail(&run->failure, FAIL_MEMORY_LIMIT,
             "The solver ran out of memory on these %d equations. Declare band widths, leave out "
             "a jeval that fills a full matrix, or make the problem smaller.",
             run->n);
    run->stats.cpu_seconds = cpu_clock() - start;
    double observed = run->observer ? observer_seconds(run->observer) : 0;
    if (observed > 0)
        run->stats.cpu_seconds *= 1 - observed / (wall_clock() - wall_start);
    arena_release(run->arena);
}

struct integration *execute(const struct run_plan *plan)
{
    struct integration *run = new_run(plan);
    integrate_timed(run);
    return run;
}
