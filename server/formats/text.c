#include "server/formats/json_values.h"
#include "server/formats/json_writer.h"
#include "server/formats/plain.h"
#include "server/formats/reports.h"
#include "server/formats/table.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* Only a scorecard needs the first two. */
static const struct column RUN_COLUMNS[] = {
    {"problem", "problem.name", NULL}, {"role", "role", NULL},
    {"solver", "solver", NULL},        {"rtol", "rtol", "%.3g"},
    {"atol", "atol", "%.3g"},          {"h0", "h0", "%.3g"},
    {"mescd", "mescd", "%.2f"},        {"scd", "scd", "%.2f"},
    {"steps", "stats.steps", "%.0f"},  {"accept", "stats.accepted", "%.0f"},
    {"#f", "stats.f_evals", "%.0f"},   {"#Jac", "stats.jac_evals", "%.0f"},
    {"#LU", "stats.lu", "%.0f"},       {"CPU", "stats.cpu_seconds", "%.6f"},
    {"", "error.code", NULL},          {NULL, NULL, NULL}};
static const struct column *const SOLVER_COLUMNS = RUN_COLUMNS + 2;

/* A line that may hold a user's text. */
__attribute__((format(printf, 2, 3))) static void say(GString *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    plain_line(out, line);
    g_string_append_c(out, '\n');
}

static void heading(GString *out, const char *title)
{
    g_string_append_printf(out, "\n%s\n\n", title);
}

static void append_diagnostics(GString *out, const json_t *diagnostics)
{
    for (size_t i = 0; i < json_array_size(diagnostics); i++) {
        const json_t *item = json_array_get(diagnostics, i);
        if (number_at(item, "line") > 0)
            g_string_append_printf(out, "  line %.0f:", number_at(item, "line"));
        say(out, " %s: %s", text_at(item, "severity"), text_at(item, "message"));
    }
}

void text_of_remarks(GString *out, const json_t *answer)
{
    if (json_object_get(answer, "error")) {
        say(out, "%s (%s): %s", strcmp(text_at(answer, "status"), "failed") ? "Error" : "FAILED",
            text_at(answer, "error.code"), text_at(answer, "error.message"));
        append_diagnostics(out, value_at(answer, "error.diagnostics"));
    }
    const json_t *warnings = json_object_get(answer, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const json_t *warning = json_array_get(warnings, i);
        say(out, "Warning (%s): %s", text_at(warning, "code"), text_at(warning, "message"));
    }
    if (*text_at(answer, "stdout")) {
        say(out, "The program printed:");
        plain_block(out, "  | ", text_at(answer, "stdout"));
    }
}

static void append_remarks(GString *out, const json_t *answer)
{
    g_autoptr(GString) remarks = g_string_new("");
    text_of_remarks(remarks, answer);
    if (remarks->len)
        g_string_append_printf(out, "\n%s", remarks->str);
}

static void append_problem(GString *out, const json_t *problem)
{
    const char *title = text_at(problem, "title");
    say(out, "Problem  %s%s%s", text_at(problem, "name"), *title ? ": " : "", title);
    if (json_object_get(problem, "neqn"))
        say(out, "         %s of dimension %.0f, %s from %.10g to %.10g", text_at(problem, "type"),
            number_at(problem, "neqn"), text_at(problem, "time_name"), number_at(problem, "t0"),
            number_at(problem, "tend"));
}

static void append_compile(GString *out, const char *what, const json_t *compile)
{
    if (!json_is_object(compile))
        return;
    say(out, "Compiled the %s (%s) with %s in %.3f s", what, text_at(compile, "language"),
        text_at(compile, "compiler"), number_at(compile, "seconds"));
    append_diagnostics(out, json_object_get(compile, "diagnostics"));
}

static void append_solution(GString *out, const json_t *result)
{
    static const struct column scored[] = {{"i", "component", "%.0f"},  {"name", "name", NULL},
                                           {"y", "y", "%.16e"},         {"mixed", "mixed", "%.2f"},
                                           {"abs", "absolute", "%.2f"}, {"rel", "relative", "%.2f"},
                                           {"in scd", "in_scd", NULL},  {NULL, NULL, NULL}};
    static const struct column bare[] = {
        {"i", "component", "%.0f"}, {"y", "y", "%.16e"}, {NULL, NULL, NULL}};
    const json_t *y = json_object_get(result, "y"), *digits = json_object_get(result, "digits");
    if (!json_is_array(y))
        return;
    json_auto_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(y); i++) {
        json_t *row = digits ? json_copy(json_array_get(digits, i))
                             : json_pack("{si}", "component", (int)i + 1);
        json_object_set(row, "y", json_array_get(y, i));
        json_array_append_new(rows, row);
    }
    g_string_append_c(out, '\n');
    say(out, "%s at %s = %.16g%s", json_object_get(result, "error") ? "Last values" : "Solution",
        text_at(result, "problem.time_name"), number_at(result, "t"),
        digits ? ", with its correct digits" : "");
    table_text(g_string_append_c(out, '\n'), digits ? scored : bare, rows);
}

static void append_output(GString *out, const json_t *output)
{
    if (!output)
        return;
    heading(out, "Solution at t_out: the time, then all of y");
    const json_t *times = json_object_get(output, "t");
    for (size_t i = 0; i < json_array_size(times); i++) {
        const json_t *y = json_array_get(json_object_get(output, "y"), i);
        g_string_append_printf(out, "%23.16e", json_number_value(json_array_get(times, i)));
        for (size_t j = 0; j < json_array_size(y); j++) {
            const json_t *value = json_array_get(y, j);
            g_string_append_printf(out, " %23.16e",
                                   json_is_number(value) ? json_number_value(value) : NAN);
        }
        g_string_append_c(out, '\n');
    }
}

static void append_characteristics(GString *out, const json_t *result)
{
    heading(out, "Run characteristics");
    json_auto_t *ours = json_pack("[O]", result), *theirs = json_array();
    table_text(out, SOLVER_COLUMNS, ours);
    const json_t *published = json_object_get(result, "published");
    for (size_t i = 0; i < json_array_size(published); i++)
        json_array_append_new(theirs, published_as_run(json_array_get(published, i)));
    if (json_array_size(theirs)) {
        heading(out, "Published in the Test Set for IVP Solvers");
        table_text(out, SOLVER_COLUMNS, theirs);
    }
}

void text_of_run(GString *out, const json_t *result)
{
    append_problem(out, json_object_get(result, "problem"));
    const char *method = text_at(result, "method");
    say(out, "Solver   %s%s%s", text_at(result, "solver"), *method ? ": " : "", method);
    say(out, "Status   %s", text_at(result, "status"));
    if (json_object_get(result, "event"))
        say(out, "Event    %.0f ended the run at %.16g", number_at(result, "event.index"),
            number_at(result, "event.t"));
    if (json_object_get(result, "id"))
        say(out, "Saved    %s", text_at(result, "url"));
    append_compile(out, "problem", json_object_get(result, "compile"));
    append_compile(out, "solver", json_object_get(result, "solver_compile"));
    append_output(out, json_object_get(result, "output"));
    append_solution(out, result);
    append_characteristics(out, result);
    if (json_object_get(result, "verification")) {
        heading(out, "Verification");
        if (isfinite(number_at(result, "verification.mescd")))
            say(out, "Estimated mescd %.2f", number_at(result, "verification.mescd"));
        say(out, "%s", text_at(result, "verification.message"));
    }
    append_remarks(out, result);
}

/* A curve of the diagram is easier to read with its runs together. */
static json_t *grouped_by_solver(const json_t *runs)
{
    json_auto_t *groups = json_object();
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const char *solver = text_at(json_array_get(runs, i), "solver");
        if (!json_object_get(groups, solver))
            json_object_set_new(groups, solver, json_array());
        json_array_append(json_object_get(groups, solver), json_array_get(runs, i));
    }
    json_t *rows = json_array(), *group = NULL;
    const char *solver = NULL;
    json_object_foreach (groups, solver, group)
        json_array_extend(rows, group);
    return rows;
}

void text_of_series(GString *out, const json_t *answer)
{
    const json_t *problem = json_object_get(answer, "problem");
    const json_t *runs = json_object_get(answer, "runs");
    if (problem)
        append_problem(out, problem);
    say(out, "Machine  %s", text_at(answer, "machine"));
    say(out, "Timing   %s", text_at(answer, "timing"));
    json_auto_t *rows = problem ? grouped_by_solver(runs) : series_rows(answer);
    table_text(g_string_append_c(out, '\n'), problem ? SOLVER_COLUMNS : RUN_COLUMNS, rows);

    int failed = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *run = json_array_get(rows, i);
        bool skipped_again = i > 0 && json_object_get(run, "skipped") &&
                             json_object_get(json_array_get(rows, i - 1), "skipped");
        if (!json_object_get(run, "error") || skipped_again)
            continue;
        if (!failed++)
            heading(out, "Failed runs");
        say(out, "%s, %s, rtol %.3g: %s", text_at(run, "problem.name"), text_at(run, "solver"),
            number_at(run, "rtol"), text_at(run, "error.message"));
    }
    append_remarks(out, answer);
}

void text_of_lists(GString *out, const json_t *answer)
{
    static const struct column problems[] = {{"problem", "name", NULL}, {"type", "type", NULL},
                                             {"neqn", "neqn", "%.0f"},  {"index", "index", "%.0f"},
                                             {"title", "title", NULL},  {NULL, NULL, NULL}};
    static const struct column solvers[] = {{"solver", "name", NULL},
                                            {"types", "types", NULL},
                                            {"index", "max_index", "%.0f"},
                                            {"method", "method", NULL},
                                            {NULL, NULL, NULL}};
    if (json_object_get(answer, "problems"))
        table_text(out, problems, json_object_get(answer, "problems"));
    if (json_object_get(answer, "problems") && json_object_get(answer, "solvers"))
        g_string_append_c(out, '\n');
    if (json_object_get(answer, "solvers"))
        table_text(out, solvers, json_object_get(answer, "solvers"));
}

static void append_members(GString *out, const json_t *object, int depth)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach ((json_t *)object, name, value) {
        g_autofree char *indent = g_strnfill(2 * (gsize)depth + 2, ' ');
        g_autoptr(GString) spelled = g_string_new(json_string_value(value));
        if (!json_is_string(value) && !json_is_object(value))
            write_json(spelled, value);
        bool block = strchr(spelled->str, '\n');
        say(out, "%s%s:%s%s", indent + 2, name, block || !spelled->len ? "" : " ",
            block ? "" : spelled->str);
        if (block)
            plain_block(out, indent, spelled->str);
        append_members(out, value, depth + 1);
    }
}

void text_of_object(GString *out, const json_t *answer)
{
    append_members(out, answer, 0);
}
