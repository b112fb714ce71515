/* Holds every built-in problem against its figures in tests/data/sheets. */
#include "problems/catalogue.h"
#include "problems/load.h"

#include <float.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "tests/unit/support/check.h"

#define SHEETS "tests/data/sheets"

struct subject {
    char test_name[80];
    const struct builtin *builtin;
    json_t *sheet;
    struct arena arena;
    struct problem problem;
};

struct point {
    double t;
    double *y, *yp;
};

static double number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static double item(const json_t *array, int i)
{
    return json_number_value(json_array_get(array, i));
}

static json_t *field(const struct subject *s, const char *key)
{
    return json_object_get(s->sheet, key);
}

static double *zeros(struct subject *s, int count)
{
    return arena_alloc(&s->arena, count, sizeof(double));
}

/* Zeros for an absent array. */
static double *vector(struct subject *s, const json_t *array)
{
    double *values = zeros(s, s->problem.def.neqn);
    for (int i = 0; i < s->problem.def.neqn; i++)
        values[i] = item(array, i);
    return values;
}

static struct point probe_point(struct subject *s, const json_t *probe)
{
    return (struct point){number(probe, "t"), vector(s, json_object_get(probe, "y")),
                          vector(s, json_object_get(probe, "yp"))};
}

static void assert_vector(const double *values, const json_t *expected, int count, double rtol,
                          double atol)
{
    assert_int_equal(json_array_size(expected), count);
    for (int i = 0; i < count; i++)
        if (!(fabs(values[i] - item(expected, i)) <= rtol * fabs(item(expected, i)) + atol))
            fail_msg("component %d is %.17g, not %.17g", i + 1, values[i], item(expected, i));
}

static int width(int declared, int neqn)
{
    return declared == IVP_FULL || declared >= neqn ? neqn - 1 : declared;
}

/* The full form of what jeval or meval gives. */
static double *full_matrix(struct subject *s, ivp_matrix_function *eval, int ml, int mu,
                           struct point at)
{
    int n = s->problem.def.neqn, ldim = ml == IVP_FULL ? n : ml + mu + 1;
    double *stored = zeros(s, ldim * n), *full = zeros(s, n * n);

    assert_int_equal(eval(ldim, n, at.t, at.y, at.yp, stored), 0);
    if (ml == IVP_FULL)
        return stored;
    for (int j = 0; j < n; j++)
        for (int i = j > mu ? j - mu : 0; i < n && i <= j + ml; i++)
            full[i + j * n] = stored[i - j + mu + j * ldim];
    return full;
}

static double *evaluate(struct subject *s, struct point at)
{
    const ivp_problem *p = &s->problem.def;
    double *f = zeros(s, p->neqn);
    for (int i = 0; i < p->neqn; i++)
        f[i] = NAN;
    assert_int_equal(p->feval(p->neqn, at.t, at.y, at.yp, f), 0);
    return f;
}

/* f with one entry of at.y or at.yp moved. */
static double *evaluate_moved(struct subject *s, struct point at, double *entry, double step)
{
    double saved = *entry;
    *entry += step;
    double *f = evaluate(s, at);
    *entry = saved;
    return f;
}

static void sizes_and_times(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;
    const json_t *times = field(s, "t");

    assert_string_equal(p->name, s->builtin->name);
    assert_string_equal(problem_type_name(p->type), json_string_value(field(s, "type")));
    assert_int_equal(p->neqn, number(s->sheet, "neqn"));
    assert_int_equal(p->ndisc + 2, json_array_size(times));
    assert_near(p->t0, item(times, 0), 0);
    assert_near(p->tend, item(times, p->ndisc + 1), 0);
    for (int i = 0; i < p->ndisc; i++)
        assert_near(p->tdisc[i], item(times, i + 1), 0);
}

static void index_and_bands(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;
    int n = p->neqn;

    for (int i = 0; i < n; i++)
        assert_int_equal(p->index[i], field(s, "index") ? item(field(s, "index"), i) : 1);
    assert_int_equal(width(p->mljac, n), width(number(s->sheet, "mljac"), n));
    assert_int_equal(width(p->mujac, n), width(number(s->sheet, "mujac"), n));
    if (p->type == IVP_ODE)
        return;
    assert_int_equal(width(p->mlmas, n), width(number(s->sheet, "mlmas"), n));
    assert_int_equal(width(p->mumas, n), width(number(s->sheet, "mumas"), n));
}

static void mass_matrix(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;
    const json_t *nonzeros = field(s, "mass");
    int n = p->neqn;

    assert_int_equal(p->type == IVP_DAE, nonzeros != NULL);
    if (!nonzeros)
        return;
    struct point start = {p->t0, vector(s, field(s, "y0")), vector(s, field(s, "yp0"))};
    double *mass = full_matrix(s, p->meval, p->mlmas, p->mumas, start), *expected = zeros(s, n * n);
    for (size_t k = 0; k < json_array_size(nonzeros); k++) {
        const json_t *entry = json_array_get(nonzeros, k);
        expected[(int)item(entry, 0) - 1 + ((int)item(entry, 1) - 1) * n] = item(entry, 2);
    }
    for (int k = 0; k < n * n; k++)
        assert_near(mass[k], expected[k], 1e-14 * fabs(expected[k]));
}

static double largest(const double *values, int count)
{
    double size = 0;
    for (int i = 0; i < count; i++)
        size = fmax(size, fabs(values[i]));
    return size;
}

/* Computed starts, such as fekete's, hold rounding noise where the exact value is zero. */
static void initial_values(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;
    int n = p->neqn;
    double *y = zeros(s, n), *yp = zeros(s, n);

    p->init(n, p->t0, y, yp);
    if (p->type == IVP_ODE) {
        assert_vector(y, field(s, "y0"), n, 1e-13, 0);
        return;
    }
    assert_vector(y, field(s, "y0"), n, 1e-12, 1e-15 * fmin(largest(y, n), 10));
    assert_vector(yp, field(s, "yp0"), n, 1e-11, 1e-14 * fmin(largest(yp, n), 10));
}

static void reference_and_scd_rule(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;
    const json_t *expected = field(s, "scd_components");
    double *reference = zeros(s, p->neqn);

    assert_non_null(p->solut);
    p->solut(p->neqn, p->tend, reference);
    assert_vector(reference, field(s, "reference"), p->neqn, p->solut_any_params ? 1e-15 : 0, 0);

    assert_int_equal(p->scd_absolute != 0, json_is_true(field(s, "scd_absolute")));
    size_t scored = 0;
    for (int k = 0; k < (p->scd_components ? p->nscd : p->neqn); k++) {
        int component = p->scd_components ? p->scd_components[k] : k + 1;
        if (p->scd_absolute || fabs(reference[component - 1]) >= 1e-200)
            assert_int_equal(component, item(expected, scored++));
    }
    assert_int_equal(scored, json_array_size(expected));
}

static void tolerances(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;
    const json_t *expected = field(s, "ladder"), *factors = field(s, "atol_factors");
    ivp_ladder ladder = p->ladder;

    if (ladder.atol == 0 && ladder.atol_per_rtol == 0)
        ladder.atol_per_rtol = 1;
    assert_near(ladder.first_exponent, number(expected, "first_exponent"), 0);
    assert_int_equal(ladder.steps_per_decade, number(expected, "steps_per_decade"));
    assert_int_equal(ladder.m_max, number(expected, "m_max"));
    assert_near(ladder.atol, number(expected, "atol"), 0);
    assert_near(ladder.atol_per_rtol, number(expected, "atol_per_rtol"), 0);
    assert_near(ladder.h0, number(expected, "h0"), 0);
    assert_near(ladder.h0_per_rtol, number(expected, "h0_per_rtol"), 0);

    assert_int_equal(p->settolerances != NULL, factors != NULL);
    if (!p->settolerances)
        return;
    double *rtol = zeros(s, p->neqn), *atol = zeros(s, p->neqn);
    for (int i = 0; i < p->neqn; i++)
        rtol[i] = atol[i] = 1e-5;
    p->settolerances(p->neqn, rtol, atol);
    for (int i = 0; i < p->neqn; i++) {
        assert_near(rtol[i], 1e-5, 0);
        assert_near(atol[i] / (1e-5 * item(factors, i)), 1, 1e-15);
    }
}

static void names_plot_and_parameters(void **state)
{
    struct subject *s = *state;
    const struct problem_info *info = &s->problem.info;

    assert_int_equal(info->name_count, info->neqn);
    for (int i = 0; i < info->name_count; i++)
        for (int j = 0; j < i; j++)
            assert_string_not_equal(info->names[i].text, info->names[j].text);
    assert_int_equal(info->plot_count, json_array_size(field(s, "plot")));
    for (int i = 0; i < info->plot_count; i++)
        assert_int_equal(info->plot[i], item(field(s, "plot"), i));

    size_t found = 0;
    for (int i = 0; i < info->param_count; i++) {
        const struct param_info *param = &info->params[i];
        const json_t *expected = json_object_get(field(s, "params"), param->name);
        assert_true(strlen(param->meaning) > 0);
        if (expected) {
            assert_near(param->default_value, json_number_value(expected), 0);
            found++;
        }
    }
    assert_int_equal(found, json_object_size(field(s, "params")));
}

/* Twice over, since a problem may keep work space or a cache between calls. */
static void probes(void **state)
{
    struct subject *s = *state;
    size_t count = json_array_size(field(s, "probes"));

    assert_true(count > 0);
    for (size_t k = 0; k < 2 * count; k++) {
        const json_t *probe = json_array_get(field(s, "probes"), k % count);
        assert_vector(evaluate(s, probe_point(s, probe)), json_object_get(probe, "f"),
                      s->problem.def.neqn, 1e-11, 0);
    }
}

/* Every entry must match a central difference at one of several steps, rounding in f allowed for.
 * x is at.y or at.yp. */
static void assert_derivative(struct subject *s, const double *matrix, struct point at, double *x)
{
    int n = s->problem.def.neqn;
    double *terms = evaluate(s, at); /* by row, the size of what f sums */

    for (int i = 0; i < n; i++) {
        terms[i] = fabs(terms[i]);
        for (int j = 0; j < n; j++)
            terms[i] += fabs(matrix[i + j * n] * x[j]);
    }
    for (int j = 0; j < n; j++) {
        const double *column = matrix + j * n;
        double *matched = zeros(s, n);
        for (int digits = 4; digits <= 6; digits++) {
            double step = pow(10, -digits) * (x[j] != 0 ? fabs(x[j]) : 1);
            double *high = evaluate_moved(s, at, &x[j], step),
                   *low = evaluate_moved(s, at, &x[j], -step);
            double rounding = 8 * DBL_EPSILON / (step * pow(10, digits - 4));
            for (int i = 0; i < n; i++)
                matched[i] += fabs((high[i] - low[i]) / (2 * step) - column[i]) <=
                              1e-6 * fabs(column[i]) + rounding * terms[i];
        }
        for (int i = 0; i < n; i++)
            if (matched[i] == 0)
                fail_msg("entry (%d, %d) = %g matches no difference at t = %g", i + 1, j + 1,
                         column[i], at.t);
    }
}

static void jacobian(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;

    if (json_is_true(field(s, "analytic_jacobian")))
        assert_non_null(p->jeval);
    for (size_t k = 0; k < json_array_size(field(s, "probes")); k++) {
        struct point at = probe_point(s, json_array_get(field(s, "probes"), k));
        if (p->jeval && !p->jeval_approximate)
            assert_derivative(s, full_matrix(s, p->jeval, p->mljac, p->mujac, at), at, at.y);
        if (p->meval && p->type == IVP_IDE)
            assert_derivative(s, full_matrix(s, p->meval, p->mlmas, p->mumas, at), at, at.yp);
    }
}

static void declared_structure(void **state)
{
    struct subject *s = *state;
    const ivp_problem *p = &s->problem.def;
    int n = p->neqn, below = width(p->mljac, n), above = width(p->mujac, n);
    struct point at = probe_point(s, json_array_get(field(s, "probes"), 0));
    const double *f = evaluate(s, at);

    for (int j = 0; j < n && p->mljac != IVP_FULL; j++) {
        const double *moved = evaluate_moved(s, at, &at.y[j], 1e-4 * (fabs(at.y[j]) + 1));
        for (int i = 0; i < n; i++)
            if ((i - j > below || j - i > above) && moved[i] != f[i])
                fail_msg("f(%d) depends on y(%d), outside the band", i + 1, j + 1);
    }
}

static int load_subject(void **state)
{
    struct subject *s = *state;
    struct failure failure = {0};
    char path[128];

    snprintf(path, sizeof path, SHEETS "/%s.json", s->builtin->name);
    s->sheet = json_load_file(path, 0, NULL);
    if (!s->sheet)
        fail_msg("cannot read %s", path);
    if (!problem_load(&(struct load_request){.prob = s->builtin->prob}, &s->arena, &s->problem,
                      &failure))
        fail_msg("%s", failure.message);
    return 0;
}

static int free_subject(void **state)
{
    struct subject *s = *state;
    json_decref(s->sheet);
    arena_release(&s->arena);
    return 0;
}

int main(int argc, char **argv)
{
    static const struct CMUnitTest aspects[] = {cmocka_unit_test(sizes_and_times),
                                                cmocka_unit_test(index_and_bands),
                                                cmocka_unit_test(mass_matrix),
                                                cmocka_unit_test(initial_values),
                                                cmocka_unit_test(reference_and_scd_rule),
                                                cmocka_unit_test(tolerances),
                                                cmocka_unit_test(names_plot_and_parameters),
                                                cmocka_unit_test(probes),
                                                cmocka_unit_test(jacobian),
                                                cmocka_unit_test(declared_structure)};
    int count = 0;
    for (const struct builtin *builtin = catalogue; builtin->name; builtin++)
        count += COUNT(aspects);

    struct arena arena = {0};
    struct subject *subjects = arena_alloc(&arena, count, sizeof *subjects);
    struct CMUnitTest *tests = arena_alloc(&arena, count, sizeof *tests);
    for (int i = 0; i < count; i++) {
        struct subject *s = &subjects[i];
        const struct CMUnitTest *aspect = &aspects[i % COUNT(aspects)];
        s->builtin = &catalogue[i / COUNT(aspects)];
        snprintf(s->test_name, sizeof s->test_name, "%s_%s", s->builtin->name, aspect->name);
        tests[i] =
            (struct CMUnitTest){s->test_name, aspect->test_func, load_subject, free_subject, s};
    }
    if (argc > 1)
        cmocka_set_test_filter(argv[1]); /* such as "hires_*" */
    int failed = _cmocka_run_group_tests("sheets", tests, count, NULL, NULL);
    arena_release(&arena);
    return failed;
}
