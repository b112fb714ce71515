#include "server/request/body.h"
#include "server/request/spelling.h"
#include "server/request/typed.h"
#include "server/request/values.h"

#include <glib.h>
#include <string.h>

#include "tests/unit/support/check.h"

static void numbers_as_people_type_them(void **state)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {{"1e-7", 1e-7},      {"1d-7", 1e-7},      {"1.0D-07", 1e-7},
                 {"1,0E-07", 1e-7},   {"10^-7", 1e-7},     {" 1 e - 7\t", 1e-7},
                 {"1e−7", 1e-7},      {"1e–7", 1e-7},      {"10**(-7)", 1e-7},
                 {"10^{-7}", 1e-7},   {"10⁻⁷", 1e-7},      {"3×10⁻⁷", 3e-7},
                 {"3 x 10^-7", 3e-7}, {"2,5*10^3", 2500},  {"1.e-7", 1e-7},
                 {".5", 0.5},         {"0,001", 0.001},    {"1,5", 1.5},
                 {"1,000e-7", 1e-7},  {"1.000", 1},        {"1,000,000", 1e6},
                 {"1.000.000", 1e6},  {"5 000", 5000},     {"5\u00a0000\u202f000", 5e6},
                 {"1,000.5", 1000.5}, {"1.000,5", 1000.5}, {"−7", -7},
                 {"+2", 2},           {"1e 3", 1000},      {"1234,567", 1234.567},
                 {"\ufeff0", 0},      {"-10^2", -100}};
    for (int i = 0; i < COUNT(cases); i++) {
        struct reading reading;
        if (!value_number(cases[i].text, &reading) || reading.value != cases[i].value ||
            *reading.remark)
            fail_msg("%s gave %.17g %s", cases[i].text, reading.value, reading.remark);
    }
}

static void what_is_no_number_is_refused_with_the_reason(void **state)
{
    static const char *const cases[][2] = {{"1,000", "write 1000 or 1.000"},
                                           {"10-7", "write 1e-7"},
                                           {"2.5-3", "write 2.5e-3"},
                                           {"1 5", "ambiguous"},
                                           {"1e999", "range"},
                                           {"1e-999", "range"},
                                           {"", "not a number"},
                                           {"nan", "not a number"},
                                           {"inf", "not a number"},
                                           {"0x10", "not a number"},
                                           {"1e", "not a number"},
                                           {"e-7", "not a number"},
                                           {"1.2.3", "not a number"},
                                           {"1,2,3", "not a number"},
                                           {"--1", "not a number"},
                                           {"1e-7.5", "not a number"},
                                           {"2^3", "not a number"},
                                           {"1\xff", "not a number"},
                                           {"10^(-7", "not a number"},
                                           {".", "not a number"},
                                           {"1e1 0", "not a number"}};
    for (int i = 0; i < COUNT(cases); i++) {
        struct reading reading;
        if (value_number(cases[i][0], &reading) || !strstr(reading.remark, cases[i][1]))
            fail_msg("%s gave %g %s", cases[i][0], reading.value, reading.remark);
    }
}

static void ten_e_minus_seven_is_read_to_the_letter_with_a_doubt(void **state)
{
    struct reading reading;
    assert_true(value_number("10e-7", &reading));
    assert_true(reading.value == 1e-6);
    assert_non_null(strstr(reading.remark, "write 1e-7"));
}

static void a_negative_tolerance_is_a_logarithm(void **state)
{
    struct reading reading = {.value = -7};
    assert_true(value_from_logarithm(&reading) && reading.value == 1e-7);
    assert_true(value_from_logarithm(&reading) && reading.value == 1e-7);
    reading.value = -4.5;
    assert_true(value_from_logarithm(&reading));
    assert_near(reading.value, sqrt(1e-9), 1e-19);
    reading.value = -1e-7;
    assert_false(value_from_logarithm(&reading));
    assert_non_null(strstr(reading.remark, "leave out the sign"));
}

static void printed_doubles_read_back(void **state)
{
    uint64_t seed = 1;
    for (int i = 0; i < 2000; i++) {
        double number = ldexp(random_unit(&seed), (int)(900 * random_unit(&seed)));
        g_autofree char *text = g_strdup_printf("%.16E", number);
        struct reading reading;
        assert_true(value_number(g_strdelimit(g_strdelimit(text, "E", 'D'), ".", ','), &reading));
        assert_true(reading.value == number);
    }
}

static void any_text_gives_a_finite_number_or_a_reason(void **state)
{
    static const char *const pieces[] = {"1", "0", "10", "000", ",", ".", " ", "e",   "-",
                                         "^", "*", "(",  ")",   "⁻", "⁷", ";", "\xe2"};
    uint64_t seed = 2;
    for (int i = 0; i < 20000; i++) {
        g_autoptr(GString) text = g_string_new("");
        for (int n = i % 9; n > 0; n--)
            g_string_append(text, pieces[(int)(fabs(random_unit(&seed)) * 0.999 * COUNT(pieces))]);
        struct reading reading;
        assert_true(value_number(text->str, &reading) ? isfinite(reading.value) : *reading.remark);
        g_auto(GStrv) items = value_number_list(text->str, &reading);
        assert_true(items || *reading.remark);
    }
}

static void lists_of_numbers(void **state)
{
    static const char *const cases[][2] = {
        {"1,2,3", "1|2|3"},        {"[0.5, 1.5 2]", "0.5|1.5|2"},
        {"0,5; 1,5;", "0,5|1,5"},  {"1, 2, 3", "1|2|3"},
        {"-4,-6, -8", "-4|-6|-8"}, {"1e-4,1e-6, 1e-8", "1e-4|1e-6|1e-8"},
        {"0,5 1,5", NULL},         {"0,5, 1,5", NULL},
        {"1,0E-07", NULL}};
    for (int i = 0; i < COUNT(cases); i++) {
        struct reading reading;
        g_auto(GStrv) items = value_number_list(cases[i][0], &reading);
        g_autofree char *joined = items ? g_strjoinv("|", items) : NULL;
        if (g_strcmp0(joined, cases[i][1]) != 0)
            fail_msg("%s gave %s", cases[i][0], joined ?: reading.remark);
    }
}

static void the_nearest_name(void **state)
{
    static const char *const names[] = {"radau5", "radau", "rodas", "rober", "orego", "hires"};
    static const char *const cases[][2] = {{"RADUA", "radau"},   {"radua5", "radau5"},
                                           {"hirez", "hires"},   {"robertson", "rober"},
                                           {"rodas5p", "rodas"}, {"oregonator", "orego"}};
    for (int i = 0; i < COUNT(cases); i++) {
        struct spelling spelling = {.typed = cases[i][0]};
        for (int j = 0; j < COUNT(names); j++)
            spelling_offer(&spelling, names[j]);
        assert_string_equal(spelling.nearest, cases[i][1]);
    }
}

static void read_body(struct request *request, const char *text)
{
    struct body body = {text, strlen(text), .max_depth = 3, .max_values = 8};
    request_init(request);
    (body_is_json(&body) ? body_read_json : body_read_form)(&body, &request->fields);
}

static void a_form_and_json_give_the_same_fields(void **state)
{
    struct request form, json;
    read_body(&form, "Problem=a+b%26%zz&atol=&&params.N=4&solvers=x&solvers=y&max-steps=9");
    read_body(&json, "\xEF\xBB\xBF {\"problem\": \"a b&%zz\", \"atol\": null, \"params\": {\"N\": "
                     "\"4\"}, \"solvers\": [\"x\", \"y\"], \"max_steps\": \"9\"}");
    assert_int_equal(form.fields.failure.code, FAIL_NONE);
    assert_int_equal(json_object_size(form.fields.values), 4);
    assert_true(json_equal(form.fields.values, json.fields.values));
    request_release(&form);
    request_release(&json);
}

static void bad_bodies(void **state)
{
    static const char *const cases[][2] = {{"{\"plot\": [[[1]]]}", "nested more than 3"},
                                           {"{\"plot\": [1,2,3,4,5,6,7,8]}", "more than 8 values"},
                                           {"h=&h=&h=&h=&h=&h=&h=&h=&h=", "more than 8 values"},
                                           {"{\"source\": \"[[[[\\\"[[\"", "not valid JSON"},
                                           {"{\"h\": 1, \"h\": 2}", "duplicate"},
                                           {"[1]", "must be a JSON object"},
                                           {"h=1&h=2", "given twice"},
                                           {"params=N", "must be an object"},
                                           {"rtoll=1", "Did you mean rtol?"}};
    for (int i = 0; i < COUNT(cases); i++) {
        struct request request;
        read_body(&request, cases[i][0]);
        if (!strstr(request.fields.failure.message, cases[i][1]))
            fail_msg("%s gave: %s", cases[i][0], request.fields.failure.message);
        request_release(&request);
    }
}

static void fields_of_the_wrong_type(void **state)
{
    struct request request;
    read_body(&request, "{\"solver\": \"a\\u0000b\", \"h\": true, \"save\": 2, \"rtols\": [{}]}");
    const char *text = NULL;
    double number = 0;
    bool on = false;
    struct number_list numbers;
    struct word_list words;
    assert_false(typed_text(&request, "solver", &text));
    assert_false(typed_number(&request, "h", ANY_NUMBER, &number));
    assert_false(typed_switch(&request, "save", &on));
    assert_false(typed_numbers(&request, "rtols", TOLERANCE, 9, &numbers));
    assert_false(typed_words(&request, "rtols", &words));
    assert_string_equal(request.failure.field, "rtols");
    request_release(&request);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_as_people_type_them),
        cmocka_unit_test(what_is_no_number_is_refused_with_the_reason),
        cmocka_unit_test(ten_e_minus_seven_is_read_to_the_letter_with_a_doubt),
        cmocka_unit_test(a_negative_tolerance_is_a_logarithm),
        cmocka_unit_test(printed_doubles_read_back),
        cmocka_unit_test(any_text_gives_a_finite_number_or_a_reason),
        cmocka_unit_test(lists_of_numbers),
        cmocka_unit_test(the_nearest_name),
        cmocka_unit_test(a_form_and_json_give_the_same_fields),
        cmocka_unit_test(bad_bodies),
        cmocka_unit_test(fields_of_the_wrong_type)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
