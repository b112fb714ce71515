#include "server/formats/json_values.h"
#include "server/formats/json_writer.h"
#include "server/formats/plain.h"

#include <float.h>
#include <string.h>

#include "tests/unit/support/check.h"

static void assert_reads_back(double number)
{
    g_autoptr(GString) text = g_string_new("");
    write_number(text, number);
    json_auto_t *value = json_loads(text->str, JSON_DECODE_ANY, NULL);
    if (!json_is_real(value) || json_real_value(value) != number ||
        signbit(json_real_value(value)) != signbit(number))
        fail_msg("%.17g was written as %s", number, text->str);
}

static void assert_neighbours_read_back(double number)
{
    assert_reads_back(nextafter(number, 0));
    assert_reads_back(number);
    assert_reads_back(nextafter(number, DBL_MAX));
}

static void every_double_reads_back_exactly(void **state)
{
    for (int exponent = -1074; exponent <= 1023; exponent++)
        assert_neighbours_read_back(ldexp(1, exponent));
    for (int exponent = -323; exponent <= 308; exponent++)
        assert_neighbours_read_back(pow(10, exponent));
    assert_neighbours_read_back(DBL_MAX);
    assert_reads_back(-0.0);
    uint64_t seed = 3;
    for (int i = 0; i < 200000; i++) {
        assert_reads_back(ldexp(random_unit(&seed), (int)(1020 * random_unit(&seed))));
        assert_reads_back(round(1e15 * random_unit(&seed)) / pow(10, i % 23));
    }
}

static void round_numbers_are_short(void **state)
{
    static const struct {
        double number;
        const char *text;
    } cases[] = {{1e-7, "1e-7"},   {0.1, "0.1"},         {321.8122, "321.8122"},
                 {0, "0.0"},       {-2000, "-2000.0"},   {1.7e-24, "1.7e-24"},
                 {1e100, "1e100"}, {0.00025, "0.00025"}, {1.0 / 3, "0.33333333333333331"}};
    for (int i = 0; i < COUNT(cases); i++) {
        g_autoptr(GString) text = g_string_new("");
        write_number(text, cases[i].number);
        assert_string_equal(text->str, cases[i].text);
    }
}

static void json_reads_back_and_holds_no_control_character(void **state)
{
    json_auto_t *value =
        json_pack("{s[o o i b n {} []] so}", "a\"b", text_json("\\ \n\t\x1b\x7f\xc2\x9b é \xff"),
                  number_json(NAN), -3, true, "", numbers_json((double[]){1, INFINITY}, 2));
    g_autoptr(GString) text = g_string_new("");
    write_json(text, value);
    assert_string_equal(text->str, "{\"a\\\"b\":[\"\\\\ \\n\\u0009\\u001b\\u007f\\u009b é \uFFFD\","
                                   "null,-3,true,null,{},[]],\"\":[1.0,null]}");
    json_auto_t *read = json_loads(text->str, 0, NULL);
    assert_true(json_equal(read, value));
}

static void text_cannot_steer_a_terminal(void **state)
{
    g_autoptr(GString) text = g_string_new("");
    plain_line(text, "é\x1b[2J\r\n\xc2\x9b\xff\u2028");
    assert_string_equal(text->str, "é\\x1b[2J\\x0d\\x0a\\xc2\\x9b\\xff\\xe2\\x80\\xa8");
    plain_block(g_string_truncate(text, 0), "> ", "a\tb\n\ac");
    assert_string_equal(text->str, "> a\tb\n> \\x07c\n");
}

static void a_cell_is_never_a_formula(void **state)
{
    static const char *const cases[][2] = {
        {"plain", "plain"},    {"=1+1", "'=1+1"},     {" @x", " '@x"},
        {"-a,b", "\"'-a,b\""}, {"a;+b", "\"a;'+b\""}, {"a \"b\"", "\"a \"\"b\"\"\""},
        {"a\n=b", "a\\x0a=b"}, {"a-b", "a-b"},        {"", ""}};
    for (int i = 0; i < COUNT(cases); i++) {
        g_autoptr(GString) text = g_string_new("");
        plain_csv_cell(text, cases[i][0]);
        assert_string_equal(text->str, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_double_reads_back_exactly),
        cmocka_unit_test(round_numbers_are_short),
        cmocka_unit_test(json_reads_back_and_holds_no_control_character),
        cmocka_unit_test(text_cannot_steer_a_terminal),
        cmocka_unit_test(a_cell_is_never_a_formula)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
