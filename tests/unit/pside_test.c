#include "solvers/methods/pside/tableau.h"
#include "tests/unit/support/published_run.h"

#include "tests/unit/support/check.h"

enum { S = PSIDE_STAGES };

static const struct pside_tableau *const tableau = &pside_tableau;

static struct pside_matrix product(struct pside_matrix x, struct pside_matrix y)
{
    struct pside_matrix result = {0};
    for (int i = 0; i < S; i++)
        for (int j = 0; j < S; j++)
            for (int k = 0; k < S; k++)
                result.at[i][j] += x.at[i][k] * y.at[k][j];
    return result;
}

static double moment(const double *weights, int power)
{
    double sum = 0;
    for (int j = 0; j < S; j++)
        sum += weights[j] * pow(tableau->c[j], power);
    return sum;
}

static void collocates_with_order_seven(void **state)
{
    assert_near(tableau->c[S - 1], 1, 0);
    for (int k = 1; k <= 7; k++)
        assert_near(moment(tableau->a.at[S - 1], k - 1), 1.0 / k, 1e-15);
    for (int i = 0; i < S; i++) {
        for (int k = 1; k <= S; k++)
            assert_near(moment(tableau->a.at[i], k - 1), pow(tableau->c[i], k) / k, 1e-15);
        const double *l = tableau->lagrange.at[i];
        for (int j = 0; j < S; j++) {
            double x = tableau->c[j];
            assert_near(l[0] + x * (l[1] + x * (l[2] + x * l[3])), i == j, 1e-14);
        }
    }
}

static void splitting_restores_the_matrix(void **state)
{
    struct pside_matrix inner;
    for (int i = 0; i < S; i++)
        for (int j = 0; j < S; j++)
            inner.at[i][j] = tableau->d[i] * ((i == j) - tableau->b.at[i][j]);
    struct pside_matrix a = product(product(tableau->q, inner), tableau->q_inverse);
    struct pside_matrix identity = product(tableau->q, tableau->q_inverse);
    struct pside_matrix b_squared = product(tableau->b, tableau->b);
    for (int i = 0; i < S; i++)
        for (int j = 0; j < S; j++) {
            assert_near(a.at[i][j], tableau->a.at[i][j], 1e-13);
            assert_near(identity.at[i][j], i == j, 1e-13);
            assert_near(b_squared.at[i][j], 0, 1e-13);
        }
    for (int i = 0; i < S; i += 2) {
        assert_near(tableau->d[i] / tableau->d[i + 1], 49.0 / 64, 1e-15);
        assert_near(tableau->b.at[i][i] / tableau->b.at[i][i + 1], 113.0 / 15, 1e-14);
    }
}

static void error_formula_has_order_four(void **state)
{
    for (int k = 0; k < S; k++)
        assert_near(moment(tableau->v, k), tableau->d[S - 1] + (k == 0 ? tableau->b0 : 0), 1e-15);
}

/* Figure I.6.1 of the report. */
static void repeats_the_worked_hires_run(void **state)
{
    struct solve_result result = assert_solves("hires", options_for("pside", 1e-4));
    assert_near(result.mescd, 5.24, 0.01);
    assert_int_equal(result.stats.steps, 43);
    assert_int_equal(result.stats.accepted, 37);
    assert_int_equal(result.stats.f_evals, 665 + 1); /* and one for the initial slope */
    assert_int_equal(result.stats.jac_evals, 20);
    assert_int_equal(result.stats.lu, 168);
}

static void follows_the_published_runs(void **state)
{
    static const struct published_run rows[] = {
        {"hires", 1e-7, 7.24, 68, 1208, 0},     {"rober", 1e-7, 9.03, 158, 3128, 0},
        {"medakzo", 1e-4, 5.16, 118, 1263, 0},  {"caraxis", 1e-7, 4.41, 179, 4103, 0},
        {"transamp", 1e-4, 5.02, 516, 9742, 0}, {"wheel", 1e-4, 1.53, 1276, 22090, 0}};
    for (int i = 0; i < COUNT(rows); i++)
        assert_like_published("pside", rows[i], 0.15);
}

/* The report lists both runs as failures. */
static void finishes_where_the_original_stalls(void **state)
{
    struct solve_options options = options_for("pside", 1e-12);
    options.max_steps = 5000;
    assert_between(assert_solves("chemakzo", options).mescd, 11, 17);
    options.rtol = 1e-4;
    assert_between(assert_solves("tba", options).mescd, 2.5, 17);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(collocates_with_order_seven),
        cmocka_unit_test(splitting_restores_the_matrix),
        cmocka_unit_test(error_formula_has_order_four),
        cmocka_unit_test(repeats_the_worked_hires_run),
        cmocka_unit_test(follows_the_published_runs),
        cmocka_unit_test(finishes_where_the_original_stalls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
