#include "server/library/published.h"

#include "base/embedded.h"
#include "server/formats/json_values.h"

#include <glib.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

static json_t *cell_json(const char *cell)
{
    char *end = NULL;
    double number = g_ascii_strtod(cell, &end);
    if (!*cell)
        return json_null();
    if (*end || !isfinite(number))
        return text_json(cell);
    return strpbrk(cell, ".eE") ? json_real(number) : json_integer((json_int_t)number);
}

static void add_row(json_t *table, char **columns, const char *line)
{
    g_auto(GStrv) cells = g_strsplit(line, ",", -1);
    json_t *row = json_object();
    for (int i = 0; columns[i] && cells[i]; i++)
        json_object_set_new(row, columns[i], cell_json(cells[i]));
    const char *problem = text_at(row, "problem");
    if (!json_object_get(table, problem))
        json_object_set_new(table, problem, json_array());
    json_array_append_new(json_object_get(table, problem), row);
}

/* The rows by problem; under the empty name, no rows. */
static void *read_table(void *unused)
{
    (void)unused;
    json_t *table = json_pack("{s[]}", "");
    const struct embedded_file *file = embedded_find("problems/published-runs.csv");
    g_auto(GStrv) lines = g_strsplit(file ? file->data : "", "\n", -1);
    g_auto(GStrv) columns = NULL;
    for (char **line = lines; *line; line++) {
        if (!*g_strstrip(*line) || **line == '#')
            continue;
        if (columns)
            add_row(table, columns, *line);
        else
            columns = g_strsplit(*line, ",", -1);
    }
    return table;
}

json_t *published_rows(const char *problem)
{
    static GOnce once = G_ONCE_INIT;
    const json_t *table = g_once(&once, read_table, NULL);
    return json_object_get(table, problem) ?: json_object_get(table, "");
}

static bool same_tolerance(double a, double b)
{
    return fabs(a - b) <= 1e-9 * b;
}

json_t *published_matching(struct published_key key)
{
    json_t *rows = published_rows(key.problem), *matching = json_array(), *row = NULL;
    size_t i = 0;
    json_array_foreach (rows, i, row)
        if (same_tolerance(key.rtol, number_at(row, "rtol")) &&
            same_tolerance(key.atol, number_at(row, "atol")) &&
            (!key.solver || strcmp(key.solver, text_at(row, "solver")) == 0))
            json_array_append(matching, row);
    return matching;
}
