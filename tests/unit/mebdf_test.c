#include "solvers/linalg/simd.h"
#include "solvers/methods/mebdf/formulas.h"
#include "tests/unit/support/published_run.h"

#include "tests/unit/support/check.h"

static const char *const solvers[] = {"mebdfdae", "mebdfi"};

struct polynomial {
    int degree;
    double coefficient[MEBDF_ROWS];
};

static struct polynomial random_polynomial(int degree, uint64_t *seed)
{
    struct polynomial p = {.degree = degree};
    for (int j = 0; j <= degree; j++)
        p.coefficient[j] = random_unit(seed) / pow(4, j);
    return p;
}

static double value(const struct polynomial *p, double t)
{
    double sum = 0;
    for (int j = p->degree; j >= 0; j--)
        sum = sum * t + p->coefficient[j];
    return sum;
}

static double slope(const struct polynomial *p, double t)
{
    double sum = 0;
    for (int j = p->degree; j >= 1; j--)
        sum = sum * t + j * p->coefficient[j];
    return sum;
}

/* The table at t = 0, with spacing 1. */
static struct differences tabulate(const struct polynomial *p, struct arena *arena)
{
    struct differences table = differences_new(arena, 1), next = differences_new(arena, 1);
    for (int t = 1 - MEBDF_ROWS; t <= 0; t++) {
        next.row[0][0] = value(p, t);
        differences_append(&table, MEBDF_ROWS - 1, &next);
        struct differences old = table;
        table = next;
        next = old;
    }
    return table;
}

static void formulas_have_their_orders(void **state)
{
    struct arena arena = {0};
    uint64_t seed = 1;
    for (int k = 1; k <= MEBDF_MAX_K; k++) {
        struct mebdf_formulas formulas = mebdf_formulas(k);
        struct polynomial p = random_polynomial(k, &seed);
        struct differences table = tabulate(&p, &arena);
        double psi[LANES];
        differences_combine(&table, k, formulas.a, psi);
        assert_near(psi[0] + formulas.beta * slope(&p, 1), value(&p, 1), 1e-12);

        p = random_polynomial(k + 1, &seed);
        table = tabulate(&p, &arena);
        differences_combine(&table, k, formulas.b, psi);
        assert_near(psi[0] + formulas.beta1 * slope(&p, 1) + formulas.beta2 * slope(&p, 2),
                    value(&p, 1), 1e-12);
    }
    arena_release(&arena);
}

static void coefficients_are_the_known_fractions(void **state)
{
    assert_near(mebdf_formulas(2).beta1, 22.0 / 23, 1e-14);
    assert_near(mebdf_formulas(2).beta2, -4.0 / 23, 1e-14);
    assert_near(mebdf_formulas(3).b[1], 65.0 / 197, 1e-14);
    assert_near(mebdf_formulas(7).beta, 140.0 / 363, 1e-14);
    assert_near(mebdf_formulas(7).beta2, -4900.0 / 208903, 1e-14);
    assert_near(mebdf_error_divisor(3), 22.0 / 3, 1e-14);
}

static void rescaling_keeps_the_polynomial(void **state)
{
    struct arena arena = {0};
    uint64_t seed = 2;
    for (int trial = 0; trial < 200; trial++) {
        struct polynomial p = random_polynomial(1 + trial % MEBDF_MAX_K, &seed);
        struct differences table = tabulate(&p, &arena);
        double ratio = pow(4, random_unit(&seed)), x = random_unit(&seed), y[LANES];
        differences_rescale(&table, p.degree, ratio);
        differences_evaluate(&table, p.degree, x, y);
        assert_near(y[0], value(&p, x * ratio), 1e-10);
        differences_extrapolate(&table, p.degree, y);
        assert_near(y[0], value(&p, ratio), 1e-10);
    }
    arena_release(&arena);
}

/* Figures I.4.1 and I.5.1 of the report, whose runs step past the end. */
static void repeats_the_worked_hires_runs(void **state)
{
    assert_like_published("mebdfdae", (struct published_run){"hires", 1e-4, 3.32, 97, 168, 1e-4},
                          0.1);
    assert_like_published("mebdfi", (struct published_run){"hires", 1e-4, 3.67, 92, 311, 1e-4},
                          0.1);
}

/* The published calls of f include those for difference Jacobians, so some are not compared. */
static void follows_the_published_runs(void **state)
{
    static const struct published_run rows[] = {
        {"hires", 1e-7, 6.45, 218, 767, 0},    {"rober", 1e-7, 8.95, 804, 2611, 0},
        {"medakzo", 1e-4, 3.95, 375, 1238, 0}, {"caraxis", 1e-7, 4.65, 650, 0, 0},
        {"transamp", 1e-4, 5.06, 1580, 0, 0},  {"nand", 1e-4, 3.76, 1120, 0, 0}};
    for (int i = 0; i < COUNT(rows); i++)
        assert_like_published("mebdfi", rows[i], 0.2);
}

static void start_at_one(int neqn, double t, double *y, double *yp)
{
    y[0] = 1;
}

static int decay_until_one(int neqn, double t, const double *y, const double *yp, double *f)
{
    f[0] = -y[0];
    return t > 1 ? -1 : 0;
}

static void undefined_beyond_the_end(ivp_problem *p)
{
    p->name = "edge";
    p->neqn = 1;
    p->tend = 1;
    p->init = start_at_one;
    p->feval = decay_until_one;
}

static void lands_where_f_ends(void **state)
{
    for (int i = 0; i < COUNT(solvers); i++) {
        struct arena arena = {0};
        struct solve_result result =
            solve_with(undefined_beyond_the_end, options_for(solvers[i], 1e-8), &arena);
        assert_int_equal(result.status, RUN_OK);
        assert_near(result.t, 1, 0);
        assert_near(result.y[0], exp(-1), 1e-7);
        assert_between(result.stats.steps - result.stats.accepted, 0, 3);
        arena_release(&arena);
    }
}

/* x' = u and x = min(t, T), with T so small that the error tests hardly see u. */
static const double KINK = 1e-8;

static void ramp_init(int neqn, double t, double *y, double *yp)
{
    y[0] = 0;
    y[1] = yp[0] = 1;
    yp[1] = 0;
}

static int ramp_f(int neqn, double t, const double *y, const double *yp, double *f)
{
    f[0] = y[1];
    f[1] = y[0] - fmin(t, KINK);
    return 0;
}

static int ramp_mass(int ldim, int neqn, double t, const double *y, const double *yp, double *m)
{
    m[0] = 1;
    return 0;
}

static void kink_at_the_end(ivp_problem *p)
{
    static const int index[] = {1, 2};
    p->name = "ramp";
    p->type = IVP_DAE;
    p->neqn = 2;
    p->tend = KINK;
    p->index = index;
    p->init = ramp_init;
    p->feval = ramp_f;
    p->meval = ramp_mass;
}

static void ends_with_the_limit_from_the_left(void **state)
{
    for (int i = 0; i < COUNT(solvers); i++) {
        struct arena arena = {0};
        struct solve_result result =
            solve_with(kink_at_the_end, options_for(solvers[i], 1e-6), &arena);
        assert_int_equal(result.status, RUN_OK);
        assert_near(result.y[1], 1, 1e-5);
        arena_release(&arena);
    }
}

/* Here the published rules let steps pass and fail in turn at k = 7 until h is zero. */
static void escapes_from_a_noisy_history(void **state)
{
    assert_between(assert_solves("transamp", options_for("mebdfdae", 1e-8)).mescd, 6, 17);
    assert_between(assert_solves("water", options_for("mebdfi", 1e-10)).mescd, 7, 17);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_have_their_orders),
        cmocka_unit_test(coefficients_are_the_known_fractions),
        cmocka_unit_test(rescaling_keeps_the_polynomial),
        cmocka_unit_test(repeats_the_worked_hires_runs),
        cmocka_unit_test(follows_the_published_runs),
        cmocka_unit_test(lands_where_f_ends),
        cmocka_unit_test(ends_with_the_limit_from_the_left),
        cmocka_unit_test(escapes_from_a_noisy_history),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
