#include "solvers/methods/radau/tableau.h"
#include "tests/unit/support/published_run.h"

#include "tests/unit/support/check.h"

static double legendre(int degree, double x)
{
    double previous = 0, value = 1;
    for (int k = 1; k <= degree; k++) {
        double next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
    }
    return value;
}

static void nodes_are_radau_points(void **state)
{
    for (const struct radau_tableau *t = radau_tableaus; t < radau_tableaus + RADAU_ORDERS; t++)
        for (int i = 0; i < t->s; i++) {
            double x = 2 * t->c[i] - 1;
            assert_near(legendre(t->s, x), legendre(t->s - 1, x), 1e-14);
            assert_true(t->c[i] > (i ? t->c[i - 1] : 0));
        }
}

/* G Z, by way of the eigenvectors. */
static void differentiate(const struct radau_tableau *t, const double *z, double *slopes)
{
    double w[RADAU_MOST_STAGES] = {0}, scaled[RADAU_MOST_STAGES];
    for (int i = 0; i < t->s; i++)
        for (int j = 0; j < t->s; j++)
            w[i] += t->from_stages[i][j] * z[j];
    scaled[0] = t->lambda[0] * w[0];
    for (int i = 1; i < t->s; i += 2) {
        scaled[i] = t->lambda[i] * w[i] - t->lambda[i + 1] * w[i + 1];
        scaled[i + 1] = t->lambda[i + 1] * w[i] + t->lambda[i] * w[i + 1];
    }
    for (int i = 0; i < t->s; i++) {
        double restored = slopes[i] = 0;
        for (int j = 0; j < t->s; j++) {
            slopes[i] += t->to_stages[i][j] * scaled[j];
            restored += t->to_stages[i][j] * w[j];
        }
        assert_near(restored, z[i], 1e-13);
    }
}

/* That is collocation, and it leaves no freedom. */
static void powers_are_differentiated_exactly(void **state)
{
    for (const struct radau_tableau *t = radau_tableaus; t < radau_tableaus + RADAU_ORDERS; t++)
        for (int power = 1; power <= t->s; power++) {
            double z[RADAU_MOST_STAGES] = {0}, slopes[RADAU_MOST_STAGES], at_zero = 0;
            for (int i = 0; i < t->s; i++)
                z[i] = pow(t->c[i], power);
            differentiate(t, z, slopes);
            for (int i = 0; i < t->s; i++) {
                assert_near(slopes[i], power * pow(t->c[i], power - 1), 1e-12);
                at_zero += t->g[i] * z[i];
            }
            assert_near(at_zero, power == 1, 1e-14);
        }
}

static void repeats_the_published_hires_run(void **state)
{
    struct solve_result result = assert_solves("hires", options_for("radau", 1e-7));
    assert_near(result.mescd, 7.11, 0.01);
    assert_near(result.scd, 4.91, 0.01);
    assert_int_equal(result.stats.steps, 51);
    assert_int_equal(result.stats.accepted, 40);
    assert_int_equal(result.stats.f_evals, 985);
    assert_int_equal(result.stats.jac_evals, 22);
    assert_int_equal(result.stats.lu, 51);
}

/* The ladder's h0 is rtol, which at index 3 is far too short a step. */
static void starts_at_index_3_with_a_tiny_h0(void **state)
{
    assert_between(assert_solves("andrews", options_for("radau5", 1e-13)).scd, 7, 16);
    assert_between(assert_solves("andrews", options_for("radau", 1e-13)).scd, 7, 16);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(nodes_are_radau_points),
                                       cmocka_unit_test(powers_are_differentiated_exactly),
                                       cmocka_unit_test(repeats_the_published_hires_run),
                                       cmocka_unit_test(starts_at_index_3_with_a_tiny_h0)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
