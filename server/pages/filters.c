#include "server/pages/filters.h"

#include "server/pages/markdown.h"
#include "server/pages/plots.h"
#include "server/pages/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The shortest spelling that reads back as the same number, so that a form repeats a request. */
static void append_exact(GString *html, double number)
{
    size_t start = html->len;
    for (int digits = 15; digits <= 17; digits++) {
        g_string_truncate(html, start);
        append_number(html, number, digits);
        if (strtod(html->str + start, NULL) == number)
            return;
    }
}

static void write_text(const json_t *value, GString *html)
{
    if (json_is_string(value))
        append_escaped(html, json_string_value(value));
    else if (json_is_integer(value))
        g_string_append_printf(html, "%lld", json_integer_value(value));
    else if (json_is_real(value))
        append_exact(html, json_real_value(value));
    else if (json_is_boolean(value))
        g_string_append(html, json_is_true(value) ? "true" : "false");
    for (size_t i = 0; i < json_array_size(value); i++) {
        g_string_append(html, i ? ", " : "");
        write_text(json_array_get(value, i), html);
    }
}

static void write_short(const json_t *value, GString *html)
{
    append_number(html, json_number_value(value), 7);
}

static void write_rough(const json_t *value, GString *html)
{
    append_number(html, json_number_value(value), 3);
}

static void write_digits(const json_t *value, GString *html)
{
    g_string_append_printf(html, "%.2f", json_number_value(value));
}

static void write_full(const json_t *value, GString *html)
{
    g_string_append_printf(html, "%.16e", json_number_value(value));
}

static void write_count(const json_t *value, GString *html)
{
    size_t start = html->len;
    g_string_append_printf(html, "%.0f", json_number_value(value));
    for (size_t end = html->len; end > start + 3; end -= 3)
        g_string_insert_c(html, (gssize)end - 3, ',');
}

static void write_seconds(const json_t *value, GString *html)
{
    double seconds = json_number_value(value);
    int unit = seconds >= 0.9995 ? 0 : seconds >= 0.9995e-3 ? 1 : 2;
    append_number(html, seconds * pow(1000, unit), 3);
    g_string_append(html, (const char *[]){"&nbsp;s", "&nbsp;ms", "&nbsp;µs"}[unit]);
}

static void write_markdown(const json_t *value, GString *html)
{
    if (json_is_string(value))
        markdown_render(json_string_value(value), html);
}

/* Without "<", nothing can end the script element that holds the data. */
static int append_json_piece(const char *piece, size_t size, void *html)
{
    for (size_t i = 0; i < size; i++) {
        if (piece[i] == '<')
            g_string_append(html, "\\u003c");
        else
            g_string_append_c((GString *)html, piece[i]);
    }
    return 0;
}

static void write_json(const json_t *value, GString *html)
{
    json_dump_callback(value ? value : json_null(), append_json_piece, html,
                       JSON_COMPACT | JSON_ENCODE_ANY);
}

static const struct {
    const char *name;
    void (*write)(const json_t *value, GString *html);
    bool numeric; /* writes a dash for anything but a number */
} filters[] = {
    {"text", write_text, false},      {"short", write_short, true},
    {"rough", write_rough, true},     {"digits", write_digits, true},
    {"full", write_full, true},       {"count", write_count, true},
    {"seconds", write_seconds, true}, {"markdown", write_markdown, false},
    {"json", write_json, false},      {"solution_plot", plot_solution, false},
    {"step_plot", plot_steps, false}, {"work_precision_plot", plot_work_precision, false},
};

void filter_apply(const char *name, const json_t *value, GString *html)
{
    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++) {
        if (strcmp(filters[i].name, name) != 0)
            continue;
        if (filters[i].numeric && !json_is_number(value))
            g_string_append(html, "–");
        else
            filters[i].write(value, html);
        return;
    }
    g_return_if_reached();
}
