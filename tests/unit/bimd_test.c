#include "solvers/methods/bimd/formulas.h"
#include "tests/unit/support/published_run.h"

#include <complex.h>
#include <string.h>

#include "tests/unit/support/check.h"

enum { R = BIMD_MOST_POINTS };

static const struct bimd_method *const methods_end = bimd_methods + BIMD_LEVELS;

/* What row i, from 1, misses of the integral of t^k. */
static double defect(const struct bimd_method *method, int i, int k)
{
    double missed = pow(i, k + 1) / (k + 1);
    for (int j = 0; j <= method->r; j++)
        missed -= method->b_and_c[i - 1][j] * pow(j, k);
    return missed;
}

static void rows_integrate_polynomials(void **state)
{
    for (const struct bimd_method *method = bimd_methods; method < methods_end; method++) {
        int r = method->r;
        for (int i = 1; i <= r; i++)
            for (int k = 0; k < (i == r ? r + 1 : r); k++)
                assert_near(defect(method, i, k) / pow(r, k), 0, 1e-13);
        for (int k = 0; k <= r; k++) {
            double difference = 0;
            for (int j = 0; j <= r; j++)
                difference += method->difference[j] * pow(j, k);
            assert_near(difference, k == r ? round(tgamma(r + 1)) : 0, 0);
        }
    }
}

static void times_inverse(const struct bimd_method *method, double *x)
{
    double product[R] = {0};
    for (int i = 0; i < method->r; i++)
        for (int j = 0; j < method->r; j++)
            product[i] += method->c_inverse[i][j] * x[j];
    memcpy(x, product, sizeof product);
}

static void inverse_is_the_inverse(void **state)
{
    for (const struct bimd_method *method = bimd_methods; method < methods_end; method++)
        for (int j = 0; j < method->r; j++) {
            double column[R] = {0};
            for (int i = 0; i < method->r; i++)
                column[i] = method->b_and_c[i][j + 1];
            times_inverse(method, column);
            for (int i = 0; i < method->r; i++)
                assert_near(column[i], i == j, 1e-12);
        }
}

/* The coefficient of z^i in the denominator of the Pade approximant of exp(r z). */
static double pade_denominator(const struct bimd_method *method, int i)
{
    double coefficient = 1;
    for (int k = 0; k < i; k++)
        coefficient *= -method->r * (method->r - k) / ((method->m + method->r - k) * (k + 1.0));
    return coefficient;
}

/* By Cayley and Hamilton, det(I - z C) is that denominator if C is a root of its reverse. */
static void c_has_the_pade_denominator(void **state)
{
    for (const struct bimd_method *method = bimd_methods; method < methods_end; method++) {
        double x[R] = {1}, next[R];
        for (int k = 1; k <= method->r; k++) {
            for (int i = 0; i < method->r; i++) {
                next[i] = i == 0 ? pade_denominator(method, k) : 0;
                for (int j = 0; j < method->r; j++)
                    next[i] += method->b_and_c[i][j + 1] * x[j];
            }
            memcpy(x, next, method->r * sizeof *x);
        }
        for (int i = 0; i < method->r; i++)
            assert_near(x[i], 0, 1e-9);
    }
}

/* The eigenvalues of C are the roots of that reverse, here by the Durand-Kerner iteration. */
static double complex least_eigenvalue(const struct bimd_method *method)
{
    double complex root[R], least = INFINITY;
    for (int i = 0; i < R; i++)
        root[i] = cpow(0.4 + 0.9 * I, i);
    for (int round = 0; round < 200; round++)
        for (int i = 0; i < method->r; i++) {
            double complex value = 0;
            for (int k = 0; k <= method->r; k++)
                value = value * root[i] + pade_denominator(method, k);
            for (int j = 0; j < method->r; j++)
                value /= j == i ? 1 : root[i] - root[j];
            root[i] -= value;
        }
    for (int i = 0; i < method->r; i++)
        least = cabs(root[i]) < cabs(least) ? root[i] : least;
    return least;
}

static void iteration_constants_follow_the_least_eigenvalue(void **state)
{
    for (const struct bimd_method *method = bimd_methods; method < methods_end; method++) {
        double complex eigenvalue = least_eigenvalue(method);
        assert_near(method->gamma, cabs(eigenvalue), 1e-4);
        assert_near(method->a, 2 * (cabs(eigenvalue) - creal(eigenvalue)), 1e-4);
    }
}

static void omegas_follow_the_error_constants(void **state)
{
    for (const struct bimd_method *method = bimd_methods; method < methods_end; method++) {
        double v[R] = {0}, largest = 0;
        for (int i = 0; i < method->r; i++) {
            v[i] = defect(method, i + 1, method->r) / tgamma(method->r + 1);
            largest = fmax(largest, fabs(v[i]));
        }
        assert_near(method->omega[0], largest, 1e-10);
        for (int power = 1; power <= 2; power++) {
            times_inverse(method, v);
            assert_near(method->omega[power], fabs(v[method->r - 1]), 1e-8);
        }
    }
}

/* Figure I.1.1 of the report, whose 559 calls of f include one per step to test the Jacobian. */
static void repeats_the_worked_hires_run(void **state)
{
    struct solve_options options = options_for("bimd", 1e-4);
    options.h0 = 1e-4;
    struct solve_result result = assert_solves("hires", options);
    assert_near(result.mescd, 4.78, 0.01);
    assert_int_equal(result.stats.steps, 36);
    assert_int_equal(result.stats.accepted, 33);
    assert_int_equal(result.stats.f_evals, 559 - 33);
    assert_between(result.stats.jac_evals, 30, 31);
    assert_int_equal(result.stats.lu, 36);
}

static void follows_the_published_runs(void **state)
{
    static const struct published_run rows[] = {
        {"hires", 1e-7, 8.42, 48, 1395, 0},     {"rober", 1e-7, 10.07, 132, 3883, 0},
        {"vdpol", 1e-7, 9.06, 301, 7631, 0},    {"medakzo", 1e-4, 4.94, 110, 1565, 0},
        {"transamp", 1e-4, 5.85, 466, 8423, 0}, {"caraxis", 1e-7, 5.47, 138, 4511, 0}};
    for (int i = 0; i < COUNT(rows); i++)
        assert_like_published("bimd", rows[i], 0.1);
}

/* The transistor's charge has a kink. Table II.15.2 of the report has five failures here. */
static void finishes_pump_at_every_tolerance(void **state)
{
    for (int m = 0; m <= 14; m++) {
        struct solve_result result =
            assert_solves("pump", options_for("bimd", pow(10, -1 - m / 2.0)));
        assert_between(result.mescd, m < 8 ? 0.5 : 5, 16);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_integrate_polynomials),
        cmocka_unit_test(inverse_is_the_inverse),
        cmocka_unit_test(c_has_the_pade_denominator),
        cmocka_unit_test(iteration_constants_follow_the_least_eigenvalue),
        cmocka_unit_test(omegas_follow_the_error_constants),
        cmocka_unit_test(repeats_the_worked_hires_run),
        cmocka_unit_test(follows_the_published_runs),
        cmocka_unit_test(finishes_pump_at_every_tolerance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
