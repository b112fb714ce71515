#include "server/pages.h"
#include "server/pages/filters.h"
#include "server/pages/plots.h"
#include "server/pages/values.h"
#include "tests/unit/support/check.h"

#include <math.h>
#include <string.h>

static void assert_filtered(const char *filter, const char *json, const char *expected)
{
    json_auto_t *value = json_loads(json, JSON_DECODE_ANY, NULL);
    g_autoptr(GString) html = g_string_new(NULL);
    filter_apply(filter, value, html);
    assert_string_equal(html->str, expected);
}

static void numbers_are_spelled_for_people(void **state)
{
    assert_filtered("text", "[1e-7, 321.8122, 1e11, 2000.0, 0.30000000000000004]",
                    "1e-7, 321.8122, 1e11, 2000, 0.30000000000000004");
    assert_filtered("short", "-1.23456789e-20", "-1.234568e-20");
    assert_filtered("count", "1234567", "1,234,567");
    assert_filtered("count", "123", "123");
    assert_filtered("seconds", "0.00099996", "1&nbsp;ms");
    assert_filtered("seconds", "0.0001234", "123&nbsp;µs");
    assert_filtered("digits", "null", "–");
}

static void markdown_has_anchors_and_mathematics_but_no_raw_html(void **state)
{
    assert_filtered("markdown", "\"## The `t_out` field & more\"",
                    "<h2 id=\"the-t_out-field--more\">The <code>t_out</code> field &amp; "
                    "more</h2>\n");
    assert_filtered("markdown", "\"<b> $a<b$\"",
                    "<p>&lt;b&gt; <x-equation>a&lt;b</x-equation></p>\n");
    assert_filtered("markdown", "\"[a](../uploads/examples/ode.c) [b](../Makefile)\"",
                    "<p><a href=\"/examples/ode.c\">a</a> <a>b</a></p>\n");
}

/* Each @ becomes markup that would escape from text, an attribute or a script. */
static json_t *hostile(const char *json)
{
    g_autoptr(GString) text = g_string_new(json);
    g_string_replace(text, "'", "\"", 0);
    g_string_replace(text, "@", "\"\\\"'></script><evil>{{>top}}\"", 0);
    json_t *value = json_loads(text->str, 0, NULL);
    assert_non_null(value);
    return value;
}

static void every_page_keeps_text_as_text(void **state)
{
    json_auto_t *run = hostile(
        "{'status': 'ok', 'id': @, 'url': @, 'name': @, 'title': @, 'source': @, 'markdown': @,"
        " 'description': @, 'machine': @, 'solver': @, 'method': @, 'stdout': @, 'mescd': 5,"
        " 'problem': {'name': @, 'title': @, 'time_name': @}, 'warnings': [{'message': @}],"
        " 'error': {'code': @, 'message': @, 'field': @, 'diagnostics': [{'message': @}]},"
        " 'y': [1], 'digits': [{'name': @}], 'stats': {'cpu_seconds': 1},"
        " 'plot': {'t': [0, 1], 'series': [{'name': @, 'y': [1, 2]}]}}");
    json_auto_t *data = json_copy(run);
    json_object_set_new(data, "runs", json_pack("[OO]", run, run));
    json_auto_t *fields = hostile("{'problem': @, 'source': @, 'solver_source': @, 'rtol': @,"
                                  " 'plot': [@], 'params': {@: @}}");
    json_auto_t *entries = hostile("[{'name': @, 'title': @, 'type': 'ODE', 'summary': @}]");
    json_auto_t *before = json_deep_copy(data);
    for (enum page page = PAGE_WORKBENCH; page <= PAGE_ERROR; page++) {
        g_autoptr(GString) html = g_string_new(NULL);
        page_render(page, &(struct page_input){data, fields, entries, entries, true}, html);
        assert_non_null(strstr(html->str, "evil"));
        assert_null(strstr(html->str, "<evil"));
        assert_true(g_str_has_suffix(g_strchomp(html->str), "</html>"));
    }
    assert_true(json_equal(data, before));
}

static void every_page_renders_from_nothing(void **state)
{
    json_auto_t *empty = json_object();
    for (enum page page = PAGE_WORKBENCH; page <= PAGE_ERROR; page++) {
        g_autoptr(GString) html = g_string_new(NULL);
        page_render(page, &(struct page_input){.data = empty}, html);
        assert_non_null(strstr(html->str, "</main>"));
        assert_null(strstr(html->str, "{{"));
    }
}

static void components_of_unlike_size_get_their_own_panels(void **state)
{
    json_auto_t *result = hostile("{'plot': {'series': [{'y': [1, 0]}, {'y': [0, 4e-5]},"
                                  " {'y': [0, 1]}, {'y': [1000, 1001]},"
                                  " {'y': [0.5, 0.5000000000000001]}]}}");
    json_auto_t *layout = plot_layout(result);
    json_auto_t *expected = hostile("[0, 1, 0, 2, 0]");
    assert_true(json_equal(value_at(layout, "panels"), expected));
}

static json_t *awkward_values(GRand *random)
{
    const double sizes[] = {0, 5e-324, 1e-300, 1e-9, 1, 1e15, 1e300, 1.7e308, NAN};
    double base = sizes[g_rand_int_range(random, 0, G_N_ELEMENTS(sizes))];
    double spread = sizes[g_rand_int_range(random, 0, G_N_ELEMENTS(sizes))];
    json_t *values = json_array();
    for (int i = g_rand_int_range(random, 0, 14); i > 0; i--) {
        json_t *value = json_real(base + spread * g_rand_double_range(random, -1, 1));
        json_array_append_new(values, value ? value : json_null());
    }
    return values;
}

static void any_values_give_a_small_finite_drawing(void **state)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 2000; trial++) {
        json_auto_t *result =
            json_pack("{s{so s[{so}] s{so so}}}", "plot", "t", awkward_values(random), "series",
                      "y", awkward_values(random), "steps", "t", awkward_values(random), "h",
                      awkward_values(random));
        g_autoptr(GString) svg = g_string_new(NULL);
        page_plot_svg(result, svg);
        plot_steps(result, svg);
        assert_null(strstr(svg->str, "nan"));
        assert_null(strstr(svg->str, "inf"));
        assert_true(svg->len < 10000);
    }
}

int main(void)
{
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL); /* a missing template or filter */
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_spelled_for_people),
        cmocka_unit_test(markdown_has_anchors_and_mathematics_but_no_raw_html),
        cmocka_unit_test(every_page_keeps_text_as_text),
        cmocka_unit_test(every_page_renders_from_nothing),
        cmocka_unit_test(components_of_unlike_size_get_their_own_panels),
        cmocka_unit_test(any_values_give_a_small_finite_drawing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
