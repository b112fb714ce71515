#include "solvers/methods/sundials/vector.h"
#include "tests/unit/support/published_run.h"

#include "tests/unit/support/check.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

static const char *const solvers[] = {"vode", "dassl", "dopri5"};

enum { VECTORS = 8 };

/* Every operation, in place and not, with each result feeding the next. */
static double exercise(N_Vector *v, int terms, uint64_t seed)
{
    double c[VECTORS];
    for (int j = 0; j < VECTORS; j++) {
        c[j] = random_unit(&seed);
        for (int i = 0; i < N_VGetLength(v[j]); i++)
            N_VGetArrayPointer(v[j])[i] = random_unit(&seed);
    }
    N_VLinearCombination(terms, c, v, v[0]);
    N_VLinearCombination(terms, c, v, v[7]);
    N_VScaleAddMulti(terms, c, v[7], v, v);
    N_VScaleVectorArray(terms, c, v, v);
    N_VLinearSumVectorArray(3, c[0], v, c[1], v + 3, v);
    N_VLinearSum(c[2], v[0], c[3], v[1], v[1]);
    N_VAbs(v[1], v[2]);
    N_VAddConst(v[2], 1, v[2]);
    N_VDiv(v[0], v[2], v[3]);
    N_VInv(v[2], v[2]);
    N_VConst(c[4], v[4]);
    N_VProd(v[3], v[4], v[4]);
    N_VScale(c[5], v[4], v[5]);
    return N_VWrmsNorm(v[5], v[2]) + N_VMaxNorm(v[1]) + N_VMin(v[0]);
}

static void vectors_agree_with_the_stock_ones(void **state)
{
    SUNContext context;
    assert_int_equal(SUNContext_Create(NULL, &context), 0);
    for (int n = 1; n <= 21; n++) {
        struct arena arena = {0};
        N_Vector ours[VECTORS], stock[VECTORS];
        for (int j = 0; j < VECTORS; j++) {
            ours[j] = j ? N_VClone(ours[0]) : sundials_vector_new(&arena, n, context);
            stock[j] = N_VNew_Serial(n, context);
        }
        assert_near(exercise(ours, 1 + n % 7, n), exercise(stock, 1 + n % 7, n), 1e-14);
        for (int j = 0; j < VECTORS; j++) {
            for (int i = 0; i < n; i++)
                assert_near(sundials_data(ours[j])[i], NV_Ith_S(stock[j], i), 1e-14);
            N_VDestroy(stock[j]);
        }
        arena_release(&arena);
    }
    SUNContext_Free(&context);
}

/* The stiff problem y' = -1000 (y^3 - cos^3 t) - sin t, whose solution is cos t. */
static void start_at_one(int neqn, double t, double *y, double *yp)
{
    y[0] = 1;
}

static int cubic_f(int neqn, double t, const double *y, const double *yp, double *f)
{
    f[0] = -1000 * (pow(y[0], 3) - pow(cos(t), 3)) - sin(t);
    return 0;
}

static int cubic_jacobian(int ldim, int neqn, double t, const double *y, const double *yp,
                          double *dfdy)
{
    dfdy[0] = -3000 * y[0] * y[0];
    return 0;
}

static void cubic(ivp_problem *p)
{
    p->name = "cubic";
    p->neqn = 1;
    p->tend = 3;
    p->init = start_at_one;
    p->feval = cubic_f;
    p->jeval = cubic_jacobian;
}

static int stock_f(double t, N_Vector y, N_Vector f, void *user)
{
    return cubic_f(1, t, NV_DATA_S(y), NULL, NV_DATA_S(f));
}

static int stock_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix jacobian, void *user,
                          N_Vector unused1, N_Vector unused2, N_Vector unused3)
{
    return cubic_jacobian(1, 1, t, NV_DATA_S(y), NULL, SM_DATA_D(jacobian));
}

static struct stats stock_cvode_on_cubic(double tolerance)
{
    SUNContext context;
    assert_int_equal(SUNContext_Create(NULL, &context), 0);
    N_Vector y = N_VNew_Serial(1, context);
    SUNMatrix matrix = SUNDenseMatrix(1, 1, context);
    SUNLinearSolver linear = SUNLinSol_Dense(y, matrix, context);
    void *cvode = CVodeCreate(CV_BDF, context);
    N_VConst(1, y);
    CVodeInit(cvode, stock_f, 0, y);
    CVodeSStolerances(cvode, tolerance, tolerance);
    CVodeSetLinearSolver(cvode, linear, matrix);
    CVodeSetJacFn(cvode, stock_jacobian);
    CVodeSetStopTime(cvode, 3);
    double t;
    assert_between(CVode(cvode, 3, y, &t, CV_NORMAL), CV_SUCCESS, CV_TSTOP_RETURN);

    struct stats stats = {0};
    long error_test_failures, newton_failures;
    CVodeGetNumSteps(cvode, &stats.accepted);
    CVodeGetNumErrTestFails(cvode, &error_test_failures);
    CVodeGetNumStepSolveFails(cvode, &newton_failures);
    stats.steps = stats.accepted + error_test_failures + newton_failures;
    CVodeGetNumRhsEvals(cvode, &stats.f_evals);
    CVodeGetNumJacEvals(cvode, &stats.jac_evals);
    CVodeGetNumLinSolvSetups(cvode, &stats.lu);
    CVodeFree(&cvode);
    SUNLinSolFree(linear);
    SUNMatDestroy(matrix);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return stats;
}

static void vode_costs_what_stock_cvode_does(void **state)
{
    struct arena arena = {0};
    struct stats stock = stock_cvode_on_cubic(1e-5);
    struct solve_result result = solve_with(cubic, options_for("vode", 1e-5), &arena);
    assert_int_equal(result.status, RUN_OK);
    assert_near(result.y[0], cos(3), 1e-4);
    assert_true(stock.steps > stock.accepted && stock.lu > stock.jac_evals);
    assert_int_equal(result.stats.steps, stock.steps);
    assert_int_equal(result.stats.accepted, stock.accepted);
    assert_int_equal(result.stats.f_evals, stock.f_evals);
    assert_int_equal(result.stats.jac_evals, stock.jac_evals);
    assert_int_equal(result.stats.lu, stock.lu);
    arena_release(&arena);
}

/* y' = -2 t y^2, y = 1 / (1 + t^2), with every so many calls refused. */
static long calls, refusal_period;

static int bell_f(int neqn, double t, const double *y, const double *yp, double *f)
{
    f[0] = -2 * t * y[0] * y[0];
    return t > 0 && refusal_period && ++calls % refusal_period == 0 ? -1 : 0;
}

static void bell(ivp_problem *p)
{
    calls = 0;
    p->name = "bell";
    p->neqn = 1;
    p->tend = 4;
    p->init = start_at_one;
    p->feval = bell_f;
}

static void dense_output_is_accurate_and_free(void **state)
{
    double times[101];
    for (int i = 0; i < COUNT(times); i++)
        times[i] = i / 25.0;
    for (int trial = 0; trial < 2 * COUNT(solvers); trial++) {
        struct arena arena = {0};
        struct solve_options options = options_for(solvers[trial / 2], 1e-10);
        refusal_period = trial % 2 ? 41 : 0;
        struct solve_result plain = solve_with(bell, options, &arena);
        options.t_out = times;
        options.t_out_count = COUNT(times);
        struct solve_result dense = solve_with(bell, options, &arena);
        assert_int_equal(dense.status, RUN_OK);
        assert_int_equal(dense.stats.f_evals, plain.stats.f_evals);
        assert_int_equal(dense.output.count, COUNT(times));
        for (int i = 0; i < COUNT(times); i++)
            assert_near(dense.output.y[i], 1 / (1 + times[i] * times[i]), 1e-8);
        if (refusal_period)
            assert_true(dense.stats.steps - dense.stats.accepted >=
                        dense.stats.f_evals / refusal_period / 2);
        arena_release(&arena);
    }
}

/* These are successors of the published codes, so the agreement is loose. */
static void stay_near_the_published_runs(void **state)
{
    assert_like_published("vode", (struct published_run){"hires", 1e-4, 3.59, 133, 191, 0}, 0.4);
    assert_like_published("vode", (struct published_run){"hires", 1e-10, 8.75, 933, 1224, 0}, 0.3);
    assert_like_published("dassl", (struct published_run){"hires", 1e-4, 3.23, 108, 173, 0}, 0.3);
    assert_like_published("dassl", (struct published_run){"hires", 1e-7, 6.02, 380, 591, 0}, 0.3);
    assert_like_published("dopri5", (struct published_run){"plei", 1e-7, 4.06, 295, 1772, 0}, 0.3);
}

static void dassl_finishes_pump_and_wheel(void **state)
{
    assert_between(assert_solves("pump", options_for("dassl", 1e-5)).scd, 3, 17);
    assert_between(assert_solves("wheel", options_for("dassl", 1e-6)).scd, 1.5, 17);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vectors_agree_with_the_stock_ones),
        cmocka_unit_test(vode_costs_what_stock_cvode_does),
        cmocka_unit_test(dense_output_is_accurate_and_free),
        cmocka_unit_test(stay_near_the_published_runs),
        cmocka_unit_test(dassl_finishes_pump_and_wheel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
