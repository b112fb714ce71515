#include "solvers/driver/plotter.h"

#include "solvers/driver/curve.h"
#include "solvers/linalg/simd.h"

enum { LINEAR_PIECES = 200, MOST_HALVINGS = 4, MOST_PIECES = 2 * LINEAR_PIECES };

static const double LOG_PIECE = 1.25; /* the most by which t - t0 grows from point to point */
static const double FLATNESS = 1e-3;  /* how far a chord may be off, relative to a series' range */

struct plot_point {
    double t;
    double values[MAX_PLOT_SERIES];
};

struct plotter {
    const struct run_plan *plan;
    int series;
    double start, longest_piece;
    struct curve *solution, *step_sizes;
    struct plot_point last;
    double least[MAX_PLOT_SERIES], greatest[MAX_PLOT_SERIES];
};

struct plotter *plotter_new(const struct run_plan *plan)
{
    struct plotter *plotter = ARENA_NEW(plan->arena, struct plotter, 1);
    plotter->plan = plan;
    plotter->series = plan->options.plot_count;
    plotter->start = plan_start(plan);
    plotter->longest_piece = (plan_end(plan) - plotter->start) / LINEAR_PIECES;
    plotter->solution = curve_new(plan->arena, plotter->series, plan->options.plot_points);
    plotter->step_sizes = curve_new(plan->arena, 1, plan->options.plot_points);
    return plotter;
}

/* False if a value is not finite. */
static bool pick(const struct plotter *plotter, double t, const double *y, struct plot_point *point)
{
    bool finite = true;
    point->t = t;
    for (int s = 0; s < plotter->series; s++) {
        point->values[s] = y[plotter->plan->options.plot[s] - 1];
        finite &= isfinite(point->values[s]);
    }
    return finite;
}

static void record(struct plotter *plotter, const struct plot_point *point)
{
    curve_add(plotter->solution, point->t, point->values);
    plotter->last.t = point->t;
    for (int s = 0; s < plotter->series; s++) {
        plotter->last.values[s] = point->values[s];
        plotter->least[s] = lesser(plotter->least[s], point->values[s]);
        plotter->greatest[s] = greater(plotter->greatest[s], point->values[s]);
    }
}

void plotter_rewind(struct plotter *plotter)
{
    curve_clear(plotter->solution);
    curve_clear(plotter->step_sizes);
    for (int s = 0; s < plotter->series; s++) {
        plotter->least[s] = INFINITY;
        plotter->greatest[s] = -INFINITY;
    }
    struct plot_point first = {0};
    pick(plotter, plotter->start, plotter->plan->y0, &first);
    record(plotter, &first);
}

static bool bends(const struct plotter *plotter, const struct plot_point *middle,
                  const struct plot_point *end)
{
    for (int s = 0; s < plotter->series; s++) {
        double value = end->values[s], chord = 0.5 * (plotter->last.values[s] + value);
        double range = greater(plotter->greatest[s], value) - lesser(plotter->least[s], value);
        if (fabs(middle->values[s] - chord) > FLATNESS * range + 1e-12 * fabs(value))
            return true;
    }
    return false;
}

/* Records `end`, after as many points as it takes to reach it in chords that look smooth. */
static void trace(struct plotter *plotter, const struct step_view *step,
                  const struct plot_point *end, int halvings)
{
    double t = plotter->last.t + 0.5 * (end->t - plotter->last.t);
    struct plot_point middle = {0};
    if (halvings > 0 && t > plotter->last.t && t < end->t &&
        pick(plotter, t, step_solution(step, t), &middle) && bends(plotter, &middle, end)) {
        trace(plotter, step, &middle, halvings - 1);
        trace(plotter, step, end, halvings - 1);
    } else {
        record(plotter, end);
    }
}

void plotter_step(struct plotter *plotter, const struct step_view *step, double t_stop)
{
    double h = step->t_new - step->t_old;
    curve_add(plotter->step_sizes, t_stop, &h);

    bool smooth = step->dense.evaluate;
    double t = step->t_old;
    for (int pieces = 1; t < t_stop; pieces++) {
        double piece = plotter->longest_piece;
        if (t > plotter->start)
            piece = lesser(piece, (LOG_PIECE - 1) * (t - plotter->start));
        bool is_last = !smooth || pieces == MOST_PIECES || t + 1.3 * piece >= t_stop;
        t = is_last || t + piece == t ? t_stop : t + piece;
        struct plot_point end = {0};
        if (pick(plotter, t, step_solution(step, t), &end))
            trace(plotter, step, &end, smooth ? MOST_HALVINGS : 0);
    }
}

struct plot plotter_finish(struct plotter *plotter)
{
    const struct run_plan *plan = plotter->plan;
    struct plot plot = {.point_count = curve_finish(plotter->solution),
                        .series_count = plotter->series,
                        .series = ARENA_NEW(plan->arena, struct plot_series, plotter->series),
                        .step_count = curve_finish(plotter->step_sizes)};
    plot.t = curve_times(plotter->solution, plan->direction, plan->arena);
    for (int s = 0; s < plotter->series; s++) {
        int component = plan->options.plot[s];
        plot.series[s] = (struct plot_series){
            .component = component,
            .name = problem_component_name(plan->request->problem, component - 1),
            .y = curve_series(plotter->solution, s, plan->arena)};
    }
    plot.step_t = curve_times(plotter->step_sizes, plan->direction, plan->arena);
    plot.step_h = curve_series(plotter->step_sizes, 0, plan->arena);
    return plot;
}
