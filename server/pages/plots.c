#include "server/pages/plots.h"

#include "server/pages/axis.h"
#include "server/pages/chart.h"
#include "server/pages/values.h"

#include <math.h>

enum { MAX_PANELS = 6 };

/* A series shares a panel only if it fills this much of the panel's height. */
static const double LEAST_SHARE = 0.04;

/* Whether most of the steps would fall within one pixel of a linear axis. */
static bool wants_log_time(const json_t *result)
{
    const json_t *times = value_at(result, "plot.steps.t");
    size_t count = json_array_size(times);
    double first = number_of(json_array_get(times, 0));
    double middle = number_of(json_array_get(times, count / 2));
    double last = number_of(json_array_get(times, count - 1));
    return count >= 10 && first >= 0 && middle > first && middle < 1e-3 * last;
}

struct band {
    double low, high;
    double least_range; /* of the series in it that vary */
};

static struct band band_of(const json_t *values)
{
    struct axis axis = axis_empty(false);
    for (size_t i = 0; i < json_array_size(values); i++)
        axis_include(&axis, number_of(json_array_get(values, i)));
    return (struct band){axis.low, axis.high,
                         axis_is_flat(&axis) ? INFINITY : axis.high - axis.low};
}

static struct band joined(struct band a, struct band b)
{
    return (struct band){fmin(a.low, b.low), fmax(a.high, b.high),
                         fmin(a.least_range, b.least_range)};
}

static json_t *assign_panels(const json_t *series)
{
    json_t *panels = json_array();
    struct band bands[MAX_PANELS] = {0};
    int count = 0;
    for (size_t i = 0; i < json_array_size(series); i++) {
        struct band band = band_of(value_at(json_array_get(series, i), "y"));
        int best = 0;
        double best_share = 0;
        for (int panel = 0; panel < count; panel++) {
            struct band both = joined(bands[panel], band);
            double share = both.least_range / (both.high - both.low);
            if (share > best_share) {
                best = panel;
                best_share = share;
            }
        }
        if (best_share < LEAST_SHARE && count < MAX_PANELS) {
            best = count++;
            bands[best] = band;
        }
        bands[best] = joined(bands[best], band);
        json_array_append_new(panels, json_integer(best));
    }
    return panels;
}

json_t *plot_layout(const json_t *result)
{
    return json_pack("{sb so}", "log_time", wants_log_time(result), "panels",
                     assign_panels(value_at(result, "plot.series")));
}

static const char *time_name(const json_t *result)
{
    const char *name = text_at(result, "problem.time_name");
    return *name ? name : "t";
}

void plot_solution(const json_t *result, GString *svg)
{
    const json_t *series = value_at(result, "plot.series");
    json_auto_t *panels = assign_panels(series);
    int count = (int)json_array_size(series);
    g_autofree struct curve *curves = g_new(struct curve, count);
    g_autofree char *title = g_strconcat("Solution of ", text_at(result, "problem.name"), NULL);
    struct chart chart = {.title = title,
                          .x_label = time_name(result),
                          .x_log = wants_log_time(result),
                          .panel_count = 1,
                          .curve_count = count,
                          .curves = curves};
    for (int i = 0; i < count; i++) {
        const json_t *one = json_array_get(series, i);
        curves[i] =
            (struct curve){text_at(one, "name"), value_at(result, "plot.t"), value_at(one, "y"), i,
                           (int)json_integer_value(json_array_get(panels, i))};
        chart.panel_count = MAX(chart.panel_count, curves[i].panel + 1);
    }
    chart.panel_height = MAX(300 / chart.panel_count, 130);
    chart_draw(&chart, svg);
}

void plot_steps(const json_t *result, GString *svg)
{
    const json_t *steps = value_at(result, "plot.steps.h");
    json_auto_t *sizes = json_array();
    for (size_t i = 0; i < json_array_size(steps); i++)
        json_array_append_new(sizes, json_real(fabs(json_number_value(json_array_get(steps, i)))));
    struct curve curve = {.x = value_at(result, "plot.steps.t"), .y = sizes};
    chart_draw(&(struct chart){.title = "Step size against time",
                               .x_label = time_name(result),
                               .y_label = "step size",
                               .x_log = wants_log_time(result),
                               .y_log = true,
                               .panel_count = 1,
                               .panel_height = 130,
                               .curve_count = 1,
                               .curves = &curve},
               svg);
}

/* The scored runs as [{"name", "digits", "seconds"}], a solver each. */
static json_t *points_by_solver(const json_t *runs)
{
    json_t *solvers = json_array();
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const char *name = text_at(run, "solver");
        if (!*name || isnan(number_at(run, "mescd")))
            continue;
        if (!entry_named(solvers, name))
            json_array_append_new(solvers,
                                  json_pack("{ss s[] s[]}", "name", name, "digits", "seconds"));
        const json_t *solver = entry_named(solvers, name);
        json_array_append(value_at(solver, "digits"), value_at(run, "mescd"));
        json_array_append_new(value_at(solver, "seconds"),
                              json_real(json_number_value(value_at(run, "stats.cpu_seconds"))));
    }
    return solvers;
}

void plot_work_precision(const json_t *sweep, GString *svg)
{
    json_auto_t *solvers = points_by_solver(value_at(sweep, "runs"));
    int count = (int)json_array_size(solvers);
    g_autofree struct curve *curves = g_new(struct curve, count);
    for (int i = 0; i < count; i++) {
        const json_t *solver = json_array_get(solvers, i);
        curves[i] = (struct curve){text_at(solver, "name"), value_at(solver, "digits"),
                                   value_at(solver, "seconds"), i, 0};
    }
    chart_draw(&(struct chart){.title = "Work-precision diagram",
                               .x_label = "correct digits (mescd)",
                               .y_label = "CPU time (s)",
                               .y_log = true,
                               .markers = true,
                               .panel_count = 1,
                               .panel_height = 380,
                               .curve_count = count,
                               .curves = curves},
               svg);
}
