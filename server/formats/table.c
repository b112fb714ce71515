#include "server/formats/table.h"

#include "server/formats/json_values.h"
#include "server/formats/json_writer.h"
#include "server/formats/plain.h"

enum { MAX_COLUMNS = 32 };

static char *words_of(const json_t *value)
{
    GString *words = g_string_new(json_string_value(value));
    for (size_t i = 0; i < json_array_size(value); i++)
        g_string_append_printf(words, i ? " %s" : "%s",
                               json_string_value(json_array_get(value, i)) ?: "");
    if (json_is_boolean(value))
        g_string_append(words, json_is_true(value) ? "yes" : "no");
    return g_string_free(words, FALSE);
}

static char *text_cell(const struct column *column, const json_t *row)
{
    const json_t *value = value_at(row, column->path);
    if (column->format && json_is_number(value))
        return g_strdup_printf(column->format, json_number_value(value));
    g_autofree char *words = words_of(value);
    GString *cell = g_string_new("");
    plain_line(cell, words);
    return g_string_free(cell, FALSE);
}

static void append_padded(GString *out, const struct column *column, const char *cell, long width)
{
    int padding = (int)(width - g_utf8_strlen(cell, -1));
    if (column->format)
        g_string_append_printf(out, "%*s%s  ", padding, "", cell);
    else
        g_string_append_printf(out, "%s%*s  ", cell, padding, "");
    if (column[1].heading)
        return;
    while (out->len && out->str[out->len - 1] == ' ')
        g_string_truncate(out, out->len - 1);
    g_string_append_c(out, '\n');
}

void table_text(GString *out, const struct column *columns, const json_t *rows)
{
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
    guint count = 0;
    for (; columns[count].heading && count < MAX_COLUMNS; count++)
        g_ptr_array_add(cells, g_strdup(columns[count].heading));
    if (!count)
        return;
    for (size_t i = 0; i < json_array_size(rows); i++)
        for (guint j = 0; j < count; j++)
            g_ptr_array_add(cells, text_cell(&columns[j], json_array_get(rows, i)));

    long widths[MAX_COLUMNS] = {0};
    for (guint i = 0; i < cells->len; i++)
        widths[i % count] = MAX(widths[i % count], g_utf8_strlen(cells->pdata[i], -1));
    for (guint i = 0; i < cells->len; i++)
        append_padded(out, &columns[i % count], cells->pdata[i], widths[i % count]);
}

void table_csv_value(GString *out, const json_t *value)
{
    if (json_is_number(value) || json_is_boolean(value)) {
        write_json(out, value);
        return;
    }
    g_autofree char *words = words_of(value);
    plain_csv_cell(out, words);
}

void table_csv(GString *out, const struct column *columns, const json_t *rows)
{
    for (const struct column *column = columns; column->heading; column++)
        g_string_append_c(g_string_append(out, column->heading), column[1].heading ? ',' : '\n');
    for (size_t i = 0; i < json_array_size(rows); i++)
        for (const struct column *column = columns; column->heading; column++) {
            table_csv_value(out, value_at(json_array_get(rows, i), column->path));
            g_string_append_c(out, column[1].heading ? ',' : '\n');
        }
}
