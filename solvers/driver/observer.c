#include "solvers/driver/observer.h"

#include "solvers/driver/clock.h"
#include "solvers/driver/events.h"
#include "solvers/driver/plotter.h"

#include <stdlib.h>
#include <string.h>

struct output_time {
    double t;  /* the system's */
    int place; /* in t_out */
};

struct observer {
    const struct run_plan *plan;
    struct plotter *plotter; /* or null */
    struct events *events;   /* or null */
    double *y_old, *scratch;
    double seconds;
    bool may_approach;
    double approach_end;

    struct output_time *times; /* rising */
    int time_count, times_reached;
    double *rows; /* by place */
};

static int earlier(const void *a, const void *b)
{
    double t_a = ((const struct output_time *)a)->t, t_b = ((const struct output_time *)b)->t;
    return (t_a > t_b) - (t_a < t_b);
}

struct observer *observer_new(const struct run_plan *plan)
{
    const struct solve_options *options = &plan->options;
    if (!options->plot_count && !options->t_out_count && !plan->def.nevents)
        return NULL;
    struct observer *observer = ARENA_NEW(plan->arena, struct observer, 1);
    observer->plan = plan;
    observer->plotter = options->plot_count ? plotter_new(plan) : NULL;
    observer->events = plan->def.nevents ? events_new(plan) : NULL;
    observer->y_old = ARENA_NEW(plan->arena, double, plan->n);
    observer->scratch = ARENA_NEW(plan->arena, double, plan->n);

    int count = observer->time_count = options->t_out_count;
    observer->times = ARENA_NEW(plan->arena, struct output_time, count + 1);
    observer->rows = ARENA_NEW(plan->arena, double, (size_t)count * plan->n);
    for (int k = 0; k < count; k++)
        observer->times[k] = (struct output_time){plan->direction * options->t_out[k], k};
    qsort(observer->times, count, sizeof *observer->times, earlier);
    return observer;
}

static void serve_times(struct observer *observer, const struct step_view *step, double t_stop)
{
    for (; observer->times_reached < observer->time_count; observer->times_reached++) {
        struct output_time next = observer->times[observer->times_reached];
        if (next.t > t_stop)
            break;
        memcpy(observer->rows + (size_t)next.place * step->n, step_solution(step, next.t),
               step->n * sizeof(double));
    }
}

/* A time that is all but reached is left to the dense output, which is accurate there. */
static void aim(const struct observer *observer, struct integration *run, double last_h)
{
    if (!observer->plan->lands_on_output)
        return;
    int k = observer->times_reached;
    while (k < observer->time_count && observer->times[k].t - run->t < 1e-4 * last_h)
        k++;
    run->next_landing = k < observer->time_count ? observer->times[k].t : INFINITY;
}

void observer_rewind(struct observer *observer, struct integration *run)
{
    memcpy(observer->y_old, run->y, run->n * sizeof(double));
    observer->times_reached = 0;
    const struct solver_info *solver = observer->plan->solver;
    observer->may_approach =
        observer->plan->def.type == IVP_ODE && solver && !solver->takes_fixed_step;
    serve_times(observer, &(struct step_view){.n = run->n, .t_new = run->t, .y_new = run->y},
                run->t);
    aim(observer, run, 0);
    if (observer->plotter)
        plotter_rewind(observer->plotter);
    if (observer->events)
        events_rewind(observer->events, &run->failure);
}

void observer_jump(struct observer *observer, const struct integration *run)
{
    memcpy(observer->y_old, run->y, run->n * sizeof(double));
}

bool observer_step(struct observer *observer, struct integration *run, double t_new,
                   const double *y_new, struct dense_output dense)
{
    struct step_view step = {run->n, run->t,           t_new, observer->y_old, y_new,
                             dense,  observer->scratch};
    struct event event = {0, t_new};
    bool searched = !observer->events || t_new == run->t ||
                    events_search(observer->events, &step, &event, &run->failure);
    if (event.index && observer->may_approach) {
        observer->may_approach = false;
        observer->approach_end = fmin(event.t + 0.01 * (t_new - run->t), t_new);
        memcpy(run->y, observer->y_old, run->n * sizeof(double));
        run->event_index = EVENT_AHEAD;
        return false;
    }

    double start = wall_clock();
    serve_times(observer, &step, event.t);
    if (observer->plotter)
        plotter_step(observer->plotter, &step, event.t);
    observer->seconds += wall_clock() - start;

    memcpy(observer->y_old, step_solution(&step, event.t), run->n * sizeof(double));
    memcpy(run->y, observer->y_old, run->n * sizeof(double));
    run->t = event.t;
    run->event_index = event.index;
    aim(observer, run, t_new - step.t_old);
    return searched && !event.index;
}

double observer_approach_end(const struct observer *observer)
{
    return observer->approach_end;
}

double observer_seconds(const struct observer *observer)
{
    return observer->seconds;
}

struct plot observer_plot(struct observer *observer)
{
    return observer && observer->plotter ? plotter_finish(observer->plotter) : (struct plot){0};
}

/* Closes the gaps that times beyond the end of the run leave among the rows. */
struct output observer_output(const struct observer *observer)
{
    if (!observer || !observer->times_reached)
        return (struct output){0};
    const struct run_plan *plan = observer->plan;
    double last = observer->times[observer->times_reached - 1].t;
    struct output output = {.t = ARENA_NEW(plan->arena, double, observer->times_reached),
                            .y = observer->rows};
    for (int k = 0; k < observer->time_count; k++) {
        if (plan->direction * plan->options.t_out[k] > last)
            continue;
        memmove(output.y + (size_t)output.count * plan->n, output.y + (size_t)k * plan->n,
                plan->n * sizeof(double));
        output.t[output.count++] = plan->options.t_out[k];
    }
    return output;
}
