#include "server/formats/json_values.h"
#include "server/formats/plain.h"
#include "server/formats/reports.h"
#include "server/formats/table.h"

#include <string.h>

static void append_plot(GString *out, const json_t *plot)
{
    const json_t *times = json_object_get(plot, "t"), *series = json_object_get(plot, "series");
    for (size_t j = 0; j < json_array_size(series); j++)
        plain_csv_cell(g_string_append_c(out, ','), text_at(json_array_get(series, j), "name"));
    for (size_t i = 0; i < json_array_size(times); i++) {
        table_csv_value(g_string_append_c(out, '\n'), json_array_get(times, i));
        for (size_t j = 0; j < json_array_size(series); j++)
            table_csv_value(g_string_append_c(out, ','),
                            json_array_get(json_object_get(json_array_get(series, j), "y"), i));
    }
}

static void append_point(GString *out, const json_t *t, const json_t *y)
{
    table_csv_value(g_string_append_c(out, '\n'), t);
    for (size_t j = 0; j < json_array_size(y); j++)
        table_csv_value(g_string_append_c(out, ','), json_array_get(y, j));
}

void csv_of_run(GString *out, const json_t *result)
{
    const json_t *output = json_object_get(result, "output"), *y = json_object_get(result, "y");
    const char *time_name = text_at(result, "problem.time_name");
    plain_csv_cell(out, *time_name ? time_name : "t");
    if (!output && json_object_get(result, "plot")) {
        append_plot(out, json_object_get(result, "plot"));
    } else {
        for (size_t j = 0; j < json_array_size(y); j++)
            g_string_append_printf(out, ",y%zu", j + 1);
        const json_t *times = json_object_get(output, "t");
        for (size_t i = 0; i < json_array_size(times); i++)
            append_point(out, json_array_get(times, i),
                         json_array_get(json_object_get(output, "y"), i));
        if (!output && json_is_array(y))
            append_point(out, json_object_get(result, "t"), y);
    }
    g_string_append_c(out, '\n');
}

json_t *published_as_run(const json_t *row)
{
    json_t *run = json_copy((json_t *)row);
    json_object_set(run, "stats", (json_t *)row);
    json_object_set_new(run, "problem", json_pack("{ss}", "name", text_at(row, "problem")));
    json_object_set_new(run, "role", json_string("published"));
    return run;
}

json_t *series_rows(const json_t *answer)
{
    json_t *rows = json_array(), *runs = json_object_get(answer, "runs"), *run = NULL;
    size_t i = 0;
    json_array_foreach (runs, i, run) {
        json_array_append(rows, run);
        const json_t *published = json_object_get(run, "published");
        if (strcmp(text_at(run, "role"), "auto") == 0)
            for (size_t j = 0; j < json_array_size(published); j++)
                json_array_append_new(rows, published_as_run(json_array_get(published, j)));
    }
    return rows;
}

void csv_of_series(GString *out, const json_t *answer)
{
    static const struct column columns[] = {{"role", "role", NULL},
                                            {"problem", "problem.name", NULL},
                                            {"solver", "solver", NULL},
                                            {"rtol", "rtol", NULL},
                                            {"atol", "atol", NULL},
                                            {"h0", "h0", NULL},
                                            {"status", "status", NULL},
                                            {"mescd", "mescd", NULL},
                                            {"scd", "scd", NULL},
                                            {"steps", "stats.steps", NULL},
                                            {"accepted", "stats.accepted", NULL},
                                            {"f_evals", "stats.f_evals", NULL},
                                            {"f_evals_jac", "stats.f_evals_jac", NULL},
                                            {"jac_evals", "stats.jac_evals", NULL},
                                            {"lu", "stats.lu", NULL},
                                            {"cpu_seconds", "stats.cpu_seconds", NULL},
                                            {"repeats", "repeats", NULL},
                                            {"reference_estimated", "reference_estimated", NULL},
                                            {"error", "error.code", NULL},
                                            {"message", "error.message", NULL},
                                            {NULL, NULL, NULL}};
    json_auto_t *rows = series_rows(answer);
    table_csv(out, json_object_get(answer, "problem") ? columns + 1 : columns, rows);
}

void csv_of_list(GString *out, const json_t *answer)
{
    static const struct column problems[] = {
        {"name", "name", NULL}, {"title", "title", NULL},     {"type", "type", NULL},
        {"neqn", "neqn", NULL}, {"index", "index", NULL},     {"t0", "t0", NULL},
        {"tend", "tend", NULL}, {"solvers", "solvers", NULL}, {NULL, NULL, NULL}};
    static const struct column solvers[] = {{"name", "name", NULL},
                                            {"method", "method", NULL},
                                            {"implementation", "implementation", NULL},
                                            {"types", "types", NULL},
                                            {"max_index", "max_index", NULL},
                                            {NULL, NULL, NULL}};
    if (json_object_get(answer, "problems"))
        table_csv(out, problems, json_object_get(answer, "problems"));
    else
        table_csv(out, solvers, json_object_get(answer, "solvers"));
}
