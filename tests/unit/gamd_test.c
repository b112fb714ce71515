#include "solvers/methods/gamd/formulas.h"
#include "tests/unit/support/published_run.h"

#include "tests/unit/support/check.h"

enum { R = GAMD_MOST_POINTS };

/* B_ij, for i from 1 and j from 0 to r. */
static double weight(const struct adams_family *family, int r, int i, int j)
{
    int node = j - adams_first_node(family, r, i);
    if (node < 0 || node >= family->p)
        return 0;
    return family->numerators[adams_row(family, r, i)][node] / family->denominator;
}

/* What row i misses of the integral of (t - t_i)^k. */
static double defect(const struct adams_family *family, int r, int i, int k)
{
    double missed = pow(-1, k) / (k + 1);
    for (int j = 0; j <= r; j++)
        missed -= weight(family, r, i, j) * pow(j - i, k);
    return missed;
}

static void assert_order(const struct adams_family *family, int r, int p)
{
    assert_int_equal(family->p, p);
    for (int i = 1; i <= r; i++) {
        for (int k = 0; k < p; k++)
            assert_near(defect(family, r, i, k) / tgamma(k + 1), 0, 1e-13);
        assert_near(defect(family, r, i, p) / tgamma(p + 1), family->error[adams_row(family, r, i)],
                    1e-13);
    }
}

static void formulas_have_their_orders_and_error_constants(void **state)
{
    for (int level = 0; level < GAMD_LEVELS; level++) {
        const struct gamd_method *method = &gamd_methods[level];
        assert_order(method->formulas, method->r, 3 + 2 * level);
        assert_order(method->full, method->r, method->r + 1);
        if (level > 0)
            assert_order(method->lower, method->r, 1 + 2 * level);
    }
}

static void main_formula_has_nodes_on_both_sides(void **state)
{
    static const double expected[] = {0, -19, 346, 456, -74, 11, 0};
    for (int j = 0; j < COUNT(expected); j++)
        assert_near(weight(gamd_methods[1].formulas, 6, 3, j), expected[j] / 720, 1e-16);
}

/* x = (I - L^-1 B) x: what a sweep does to the error of an infinitely stiff component. */
static void stiff_sweep(const struct gamd_method *method, double *x)
{
    double z[R + 1] = {0};
    for (int i = 1; i <= method->r; i++) {
        double sum = -method->beta[i] * z[i - 1];
        for (int j = 1; j <= method->r; j++)
            sum += weight(method->formulas, method->r, i, j) * x[j];
        z[i] = sum / method->gamma;
    }
    for (int i = 1; i <= method->r; i++)
        x[i] -= z[i];
}

static void r_sweeps_annihilate_stiff_errors(void **state)
{
    for (const struct gamd_method *method = gamd_methods; method < gamd_methods + GAMD_LEVELS;
         method++)
        for (int column = 1; column <= method->r; column++) {
            double x[R + 1] = {0};
            x[column] = 1;
            for (int k = 0; k < method->r; k++)
                stiff_sweep(method, x);
            for (int i = 1; i <= method->r; i++)
                assert_near(x[i], 0, 1e-7);
        }
}

/* Figure I.3.1 of the report. */
static void follows_the_worked_hires_run(void **state)
{
    assert_like_published("gamd", (struct published_run){"hires", 1e-4, 4.75, 29, 967, 1e-4}, 0.1);
}

/* No attempt fails in these two, so nothing is left to rounding. */
static void repeats_published_counts(void **state)
{
    assert_like_published("gamd", (struct published_run){"rober", 1e-4, 6.27, 62, 2165, 0}, 0);
    assert_like_published("gamd", (struct published_run){"caraxis", 1e-4, 1.98, 39, 2169, 0},
                          0.001);
}

static void follows_the_published_runs(void **state)
{
    static const struct published_run rows[] = {
        {"hires", 1e-10, 10.26, 55, 4164, 0},    {"rober", 1e-10, 12.41, 169, 9427, 0},
        {"vdpol", 1e-7, 6.52, 163, 12727, 0},    {"medakzo", 1e-4, 5.03, 66, 2116, 0},
        {"transamp", 1e-7, 8.58, 374, 34320, 0}, {"caraxis", 1e-10, 6.50, 179, 18771, 0}};
    for (int i = 0; i < COUNT(rows); i++)
        assert_like_published("gamd", rows[i], 0.15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_have_their_orders_and_error_constants),
        cmocka_unit_test(main_formula_has_nodes_on_both_sides),
        cmocka_unit_test(r_sweeps_annihilate_stiff_errors),
        cmocka_unit_test(follows_the_worked_hires_run),
        cmocka_unit_test(repeats_published_counts),
        cmocka_unit_test(follows_the_published_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
