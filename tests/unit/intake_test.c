#include "uploads/intake.h"

#include <glib.h>
#include <string.h>

#include "tests/unit/support/check.h"

static struct arena arena;
static struct intake intake;

static int release(void **state)
{
    arena_release(&arena);
    return 0;
}

static char *keep(char *allocated)
{
    arena_defer(&arena, g_free, allocated);
    return allocated;
}

static const char *example(const char *name)
{
    char *text = NULL;
    assert_true(
        g_file_get_contents(keep(g_strconcat("uploads/examples/", name, NULL)), &text, NULL, NULL));
    return keep(text);
}

static const char *replaced(const char *text, const char *old, const char *new)
{
    GString *copy = g_string_new(text);
    assert_true(g_string_replace(copy, old, new, 0) > 0);
    return keep(g_string_free(copy, false));
}

static bool read_bytes(const char *bytes, size_t size)
{
    struct upload upload = {
        .bytes = arena_copy(&arena, bytes, size, 1), .size = size, .field = "source"};
    return intake_read(&upload, &arena, &intake);
}

static const char *accepted(const char *text)
{
    if (!read_bytes(text, strlen(text)))
        fail_msg("refused: %s", intake.failure.message);
    return intake.source.text;
}

static const char *accepted_quietly(const char *text)
{
    const char *source = accepted(text);
    if (intake.warnings.count)
        fail_msg("warned: %s", intake.warnings.items[0].message);
    return source;
}

static void assert_has(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" lacks \"%s\"", text, part);
}

static void assert_refused(const char *text, int line, const char *words)
{
    assert_false(read_bytes(text, strlen(text)));
    assert_has(intake.failure.message, words);
    assert_int_equal(intake.failure_line, line);
    assert_string_equal(intake.failure.field, "source");
}

static void assert_warns(const char *text, const char *code, const char *words)
{
    accepted(text);
    if (intake.warnings.count != 1)
        fail_msg("%d warnings for %s", intake.warnings.count, text);
    assert_string_equal(intake.warnings.items[0].code, code);
    assert_has(intake.warnings.items[0].message, words);
}

/* The statement is on line 4. */
static const char *fixed(const char *statement)
{
    return keep(g_strconcat("c     comment\n      subroutine helper(x, y)\n"
                            "      implicit double precision (a-h,o-z)\n      ",
                            statement, "\n      end\n", NULL));
}

/* The statement is on line 2. */
static const char *in_c(const char *statement)
{
    return keep(g_strconcat("#include <ivp.h>\n", statement, "\n", NULL));
}

static void test_examples_pass_unchanged(void **state)
{
    const char *names[] = {"ode.c", "dae.c", "ide.c", "ode.f", "dae.f", "ide.f"};
    for (int i = 0; i < COUNT(names); i++) {
        assert_string_equal(accepted_quietly(example(names[i])), example(names[i]));
        assert_int_equal(intake.source.language, i < 3 ? LANGUAGE_C : LANGUAGE_FORTRAN_FIXED);
    }
}

static void test_builtins_get_no_warnings(void **state)
{
    g_autoptr(GDir) folder = g_dir_open("problems/builtin", 0, NULL);
    for (const char *name = g_dir_read_name(folder); name; name = g_dir_read_name(folder))
        if (g_str_has_suffix(name, ".c"))
            accepted_quietly(example(keep(g_strconcat("../../problems/builtin/", name, NULL))));
}

static void test_encodings(void **state)
{
    const char *encodings[] = {"UTF-8",    "UTF-16LE", "UTF-16BE",
                               "UTF-32LE", "UTF-32BE", "WINDOWS-1252"};
    for (int i = 0; i < COUNT(encodings); i++)
        for (int marked = 0; marked <= (i < 5); marked++) {
            const char *clean = replaced(example("ode.f"), "stiff", i < 5 ? "é 𝛼" : "é – €");
            const char *text = keep(g_strconcat(marked ? "\ufeff" : "", clean, "\x1a", NULL));
            gsize size = 0;
            char *bytes = keep(g_convert(text, -1, encodings[i], "UTF-8", NULL, &size, NULL));
            assert_true(read_bytes(bytes, size));
            assert_string_equal(intake.source.text, clean);
        }
}

static void test_line_ends_and_spaces(void **state)
{
    const char *clean = example("dae.f");
    const char *changes[][2] = {
        {"\n", "\r\n"},       {"\n", "\r"},     {"end", "\x1b[1;31mend\x1b[0m"},
        {"\n", "\r\r\n"},     {"\n", "  \n"},   {" ", "\u00a0"},
        {"\n      ", "\n\t"}, {"fi", "\ufb01"}, {"neqn", "ne\u200bqn"}};
    for (int i = 0; i < COUNT(changes); i++)
        assert_string_equal(accepted_quietly(replaced(clean, changes[i][0], changes[i][1])), clean);
    assert_true(read_bytes(clean, strlen(clean) - 1));
    assert_string_equal(intake.source.text, clean);
    assert_string_equal(accepted(fixed("x = y\n\t1+ 2")), fixed("x = y\n     1+ 2"));
}

static void test_typography(void **state)
{
    assert_string_equal(accepted_quietly(fixed("call f(−x×y, ‘a – b’, 'Euler’s') ! ’ −")),
                        fixed("call f(-x*y, 'a – b', 'Euler’s') ! ’ −"));
    assert_string_equal(accepted_quietly(in_c("f(−μ, “a\\\"−”, \"“b”\"); /* − */ // ’")),
                        in_c("f(-μ, \"a\\\"−\", \"“b”\"); /* − */ // ’"));
    assert_warns(in_c("x = –i;"), "typography", "Line 2");
    assert_refused(fixed("x = y²"), 4, "² (U+00B2)");
    assert_refused(in_c("x = y²;"), 2, "U+00B2");
}

static const char *with_tail(const char *statement, const char *tail)
{
    return fixed(keep(g_strdup_printf("%-66s%s", statement, tail)));
}

static void test_column_72(void **state)
{
    assert_warns(with_tail("x = y", "+ 2*x"), "line_truncated", "Line 4");
    assert_has(intake.warnings.items[0].message, "\"+ 2*x\"");
    const char *full = keep(g_strdup_printf("x = %62s", "y*10"));
    assert_warns(with_tail(full, "00"), "line_truncated", "\"00\"");
    assert_warns(with_tail(full, "00000000"), "line_truncated", "Line 4");
    accepted_quietly(with_tail(full, "! remark"));
    accepted_quietly(with_tail("x = y ! remark", "goes on + 1/2"));
    assert_string_equal(accepted_quietly(with_tail("x = y", "ODE00040")), fixed("x = y"));
}

static void test_card_numbers(void **state)
{
    const char *clean = example("ode.f");
    g_auto(GStrv) lines = g_strsplit(clean, "\n", -1);
    g_autoptr(GString) cards = g_string_new(NULL);
    for (int i = 0; lines[i + 1]; i++)
        g_string_append_printf(cards, lines[i][0] == 'c' ? "%s\n" : "%-72sODE %4d\n", lines[i], i);
    assert_string_equal(accepted_quietly(cards->str), clean);
}

static void test_code_stays_within_72_bytes(void **state)
{
    const char *padded = keep(g_strdup_printf("call f('éé',%52sy)", ""));
    assert_has(accepted_quietly(fixed(padded)), "      callf('éé', ");
    const char *packed = keep(g_strdup_printf("callf('éé%053d',y)", 0));
    assert_has(accepted_quietly(fixed(packed)), "callf('??0");
    accepted_quietly(fixed(keep(g_strdup_printf("y = 1\n\tx = y %64s", "+ 1"))));
}

static void test_integer_division(void **state)
{
    const char *wrong[] = {"x = 1/2*y",    "x = y**(1/3)",    "x = y - 2*1/3",
                           "x = 10**(-3)", "if(x.gt.1/2)y=1", "x = 1 /\n     + 2"};
    for (int i = 0; i < COUNT(wrong); i++)
        assert_warns(fixed(wrong[i]), "integer_division", "Line 4");
    const char *right[] = {"x = y*1/2",  "x = 4/2",        "x = 1/2d0",        "x = 1/2**y",
                           "x = y1/2",   "x = 1d-1/2",     "data i/1/,j/2*3/", "call f('1/2')",
                           "x = y**3/2", "format(i1,1/2x)"};
    for (int i = 0; i < COUNT(right); i++)
        accepted_quietly(fixed(right[i]));
    assert_warns(in_c("x = f(y) - 3 / 2 * y;"), "integer_division",
                 "Line 2: 3 / 2 is an integer division, and gives 1.");
    accepted_quietly(in_c("x = y * 1 / 2 + (double)1 / 2 + 1. / 2 + 1e-1 / 2 + 0x1 / 2.; // 1/2"));
}

static void test_single_precision(void **state)
{
    const char *wrong[] = {"x = 0.1*y",       "x = y*1e-6",  "x = 1./3",
                           "x = 4*atan(1.0)", "data x/0.3/", "real z; z = y"};
    for (int i = 0; i < COUNT(wrong); i++)
        assert_warns(fixed(wrong[i]), "single_precision", "Line 4");
    const char *right[] = {"x = 0.5*y + 3.e7", "x = 0.1d0 + 0.1_8", "if (1.eq.i.and.2.lt.j) x = 1",
                           "real*8 e11",       "x = y*1./3",        "format(f8.3, e12.3)"};
    for (int i = 0; i < COUNT(right); i++)
        accepted_quietly(fixed(right[i]));
    assert_warns(in_c("x = 0.1f;"), "single_precision", "0.1f");
    assert_warns(fixed("parameter (n = 2, k1 = 0.04d0)"), "integer_variable", "k1");
}

static void test_free_form(void **state)
{
    const char *text = "module rates\nreal(8) :: k = 2\ncontains\nsubroutine init(x)\nreal(8) x\n"
                       "x = k + &\n! remark\n     & 1/2\nend subroutine\nend module\n"
                       "subroutine init(n, t, y, yp, c)\nuse rates, only: k\nend\n";
    assert_warns(text, "integer_division", "Line 8");
    assert_int_equal(intake.source.language, LANGUAGE_FORTRAN_FREE);
    assert_string_equal(intake.source.text, text);
    assert_refused(replaced(text, "init(n", "other(n"), 4, "INIT is inside a module");
}

static int line_of(const char *text, const char *part)
{
    int line = 1;
    for (const char *end = strstr(text, part); text < end; text++)
        line += *text == '\n';
    return line;
}

static void test_structure(void **state)
{
    const char *ode = example("ode.f");
    assert_refused(keep(g_strconcat("      program main\n      end\n", ode, NULL)), 1,
                   "main program");
    assert_refused(fixed("include 'rates.inc'"), 4, "'rates.inc'");
    assert_refused(fixed("x = 1\n#ifdef A"), 5, "preprocessor");
    assert_refused(replaced(ode, "      pidate =", "  pidate ="), line_of(ode, "pidate ="),
                   "column 7");
    assert_refused(replaced(ode, "yprime, f, ierr", "f, ierr"), line_of(ode, "feval("),
                   "FEVAL has 7 arguments");
    assert_refused(replaced(ode, "double precision t, y(neqn)\n", "real t, y(neqn)\n"),
                   line_of(ode, "solut("), "t of SOLUT must be declared DOUBLE PRECISION");
    assert_refused(replaced(ode, "integer function", "function"), line_of(ode, "pidate("),
                   "INTEGER FUNCTION");
    assert_refused(replaced(ode, "neqn, ndisc, t,", "neqn, nlbc, aleft, aright,"), 0, "BVP");
    assert_warns(replaced(ode, "settolerances", "settolerance"), "missing_routine",
                 "SETTOLERANCES");
}

static void test_other_files_are_named(void **state)
{
    const char *files[][2] = {
        {"%PDF-1.4\n", "PDF"},
        {"PK\x03\x04", "ZIP archive"},
        {"\x1f\x8b\x08", "gzip archive"},
        {"function dy = f(t, y)\ndy = -y;\nend\n", "MATLAB"},
        {"import numpy\ndef f(t, y):\n    return -y\n", "Python"},
        {"function f!(du, u, p, t)\n  du[1] = -u[1]\nend\n", "Julia"},
        {"#include <iostream>\nint main() {}\n", "C++"},
        {"<!DOCTYPE html>\n<pre>\n      subroutine prob(\n", "HTML"},
        {"Dear colleague\n", "neither C nor Fortran"},
        {" \n", "empty"},
    };
    for (int i = 0; i < COUNT(files); i++)
        assert_refused(files[i][0], 0, files[i][1]);
    assert_false(read_bytes("a\r\n\0defghijk", 12));
    assert_int_equal(intake.failure_line, 2);
    assert_has(intake.failure.message, "binary");
}

static void test_language_field_overrules_and_name_does_not(void **state)
{
    const char *text = example("ode.f");
    struct upload upload = {.bytes = text, .size = strlen(text), .file_name = "ode.c"};
    assert_true(intake_read(&upload, &arena, &intake));
    assert_int_equal(intake.source.language, LANGUAGE_FORTRAN_FIXED);
    upload.language = " C";
    assert_true(intake_read(&upload, &arena, &intake));
    assert_int_equal(intake.source.language, LANGUAGE_C);
    upload.language = "cobol";
    assert_false(intake_read(&upload, &arena, &intake));
    assert_string_equal(intake.failure.field, "language");
}

static int line_count(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += *text == '\n';
    return count;
}

static void test_damaged_files_keep_the_contract(void **state)
{
    static const char noise[] = "\t\n '\"()!&=*/\\,;.1dc\xe2\x80\x99\xff";
    const char *clean[] = {example("ode.f"), example("ide.c")};
    uint64_t seed = 1;
    for (int trial = 0; trial < 600; trial++) {
        char *text = keep(g_strdup(clean[trial % 2]));
        size_t size = strlen(text);
        for (int i = 0; i <= trial % 20; i++)
            text[(size_t)((random_unit(&seed) + 1) / 2 * (size - 1))] =
                noise[(size_t)((random_unit(&seed) + 1) / 2 * (sizeof noise - 1))];
        if (read_bytes(text, size)) {
            assert_true(g_utf8_validate(intake.source.text, intake.source.size, NULL));
            assert_int_equal(line_count(intake.source.text), line_count(text));
        } else {
            assert_true(g_utf8_validate(intake.failure.message, -1, NULL));
            assert_in_range(intake.failure_line, 0, line_count(text));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_examples_pass_unchanged),
        cmocka_unit_test(test_builtins_get_no_warnings),
        cmocka_unit_test(test_encodings),
        cmocka_unit_test(test_line_ends_and_spaces),
        cmocka_unit_test(test_typography),
        cmocka_unit_test(test_column_72),
        cmocka_unit_test(test_card_numbers),
        cmocka_unit_test(test_code_stays_within_72_bytes),
        cmocka_unit_test(test_integer_division),
        cmocka_unit_test(test_single_precision),
        cmocka_unit_test(test_free_form),
        cmocka_unit_test(test_structure),
        cmocka_unit_test(test_other_files_are_named),
        cmocka_unit_test(test_language_field_overrules_and_name_does_not),
        cmocka_unit_test(test_damaged_files_keep_the_contract),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
