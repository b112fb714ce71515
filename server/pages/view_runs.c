#include "server/pages/views.h"

#include "server/pages/plots.h"
#include "server/pages/values.h"

#include <math.h>
#include <string.h>

enum { MAX_TABLE_ROWS = 1000, MAX_OUTPUT_COLUMNS = 12 };

static bool has_status(const json_t *result, const char *status)
{
    return strcmp(text_at(result, "status"), status) == 0;
}

static json_t *component_rows(const json_t *result)
{
    const json_t *y = value_at(result, "y");
    json_t *rows = json_array();
    for (size_t i = 0; i < MIN(json_array_size(y), MAX_TABLE_ROWS); i++) {
        json_t *row = extended(json_array_get(value_at(result, "digits"), i));
        json_object_set_new(row, "component", json_integer((json_int_t)i + 1));
        json_object_set(row, "y", json_array_get(y, i));
        json_object_set(row, "reference", json_array_get(value_at(result, "reference"), i));
        json_array_append_new(rows, row);
    }
    /* Without digits, the only names at hand are those of the plot. */
    const json_t *series = value_at(result, "plot.series");
    for (size_t i = 0; i < json_array_size(series); i++) {
        const json_t *one = json_array_get(series, i);
        json_t *row = json_array_get(rows, json_integer_value(value_at(one, "component")) - 1);
        json_object_set(row, "name", value_at(one, "name"));
    }
    return rows;
}

/* The corner of the output at t_out that fits on a page. */
static json_t *output_table(const json_t *result)
{
    const json_t *times = value_at(result, "output.t"), *y = value_at(result, "output.y");
    size_t neqn = json_array_size(json_array_get(y, 0));
    json_t *columns = json_array(), *rows = json_array();
    for (size_t j = 0; j < MIN(neqn, MAX_OUTPUT_COLUMNS); j++)
        json_array_append_new(columns, json_integer((json_int_t)j + 1));
    for (size_t i = 0; i < MIN(json_array_size(times), MAX_TABLE_ROWS); i++) {
        json_t *values = json_array();
        for (size_t j = 0; j < json_array_size(columns); j++)
            json_array_append(values, json_array_get(json_array_get(y, i), j));
        json_array_append_new(rows,
                              json_pack("{sO so}", "t", json_array_get(times, i), "y", values));
    }
    return json_pack("{so so sb}", "columns", columns, "rows", rows, "cut",
                     neqn > MAX_OUTPUT_COLUMNS || json_array_size(times) > MAX_TABLE_ROWS);
}

json_t *view_result(json_t *result)
{
    double t0 = number_at(result, "problem.t0");
    double t = number_at(result, value_present(value_at(result, "t")) ? "t" : "error.t");
    double reached = (t - t0) / (number_at(result, "problem.tend") - t0);
    return json_pack("{sb so* so sb so so so*}", "ok", has_status(result, "ok"), "t", json_real(t),
                     "components", component_rows(result), "components_cut",
                     json_array_size(value_at(result, "y")) > MAX_TABLE_ROWS, "output",
                     output_table(result), "layout", plot_layout(result), "reached",
                     json_real(reached));
}

json_t *view_sweep(const json_t *sweep)
{
    const json_t *runs = value_at(sweep, "runs");
    json_t *failures = json_array();
    bool estimated = false;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *run = json_array_get(runs, i);
        estimated |= json_is_true(value_at(run, "reference_estimated"));
        if (!has_status(run, "ok"))
            json_array_append(failures, run);
    }
    return json_pack("{so sb}", "failures", failures, "estimated", estimated);
}

/* The report's row for the same solver if it has one, else its most accurate row. */
static json_t *published_row(const json_t *run, const json_t *automatic)
{
    const json_t *rows = value_at(run, "published");
    if (!value_present(rows))
        rows = value_at(automatic, "published");
    json_t *best = json_array_get(rows, 0);
    for (size_t i = 1; i < json_array_size(rows); i++)
        if (number_at(json_array_get(rows, i), "mescd") > number_at(best, "mescd"))
            best = json_array_get(rows, i);
    return best;
}

json_t *view_scorecard(const json_t *scorecard)
{
    const json_t *runs = value_at(scorecard, "runs");
    json_t *rows = json_array();
    int solved = 0;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *run = json_array_get(runs, i), *automatic = json_array_get(runs, i + 1);
        if (strcmp(text_at(run, "role"), "auto") == 0)
            continue;
        if (strcmp(text_at(automatic, "role"), "auto") != 0)
            automatic = NULL;
        solved += has_status(run, "ok");
        double ratio = NAN;
        if (has_status(run, "ok") && has_status(automatic, "ok"))
            ratio = number_at(run, "stats.cpu_seconds") / number_at(automatic, "stats.cpu_seconds");
        json_array_append_new(rows, json_pack("{sO sO* sO* so*}", "run", run, "auto", automatic,
                                              "published", published_row(run, automatic), "ratio",
                                              json_real(ratio)));
    }
    return json_pack("{si si so sO*}", "solved", solved, "count", (int)json_array_size(rows),
                     "rows", rows, "solver", value_at(json_array_get(runs, 0), "solver"));
}

json_t *view_run_warnings(const json_t *series)
{
    const json_t *runs = value_at(series, "runs");
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *run = json_array_get(runs, i), *warnings = value_at(run, "warnings");
        for (size_t k = 0; k < json_array_size(warnings); k++)
            json_array_append_new(rows, json_pack("{sO ss}", "run", run, "message",
                                                  text_at(json_array_get(warnings, k), "message")));
    }
    return rows;
}
