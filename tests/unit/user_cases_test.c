/* The troubles that users of other solvers report, each with every solver: the outcome must be the
 * right answer, or a warning or a failure that names the cause. */
#include "tests/unit/support/small_problem.h"

#include <string.h>

#include "tests/unit/support/check.h"

/* Within what the solver's order allows at rtol = 1e-7. */
static void assert_solution(const struct solve_result *result, const double *expected)
{
    assert_solved(result);
    double tolerance = strstr(result->solver, "euler") ? 3e-2 : 2e-4;
    /* NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult): expected has neqn values */
    for (int i = 0; i < result->neqn; i++)
        if (!(fabs(result->y[i] - expected[i]) <= tolerance * (fabs(expected[i]) + 0.01)))
            fail_msg("%s gives y(%d) = %.12g for %.12g", result->solver, i + 1, result->y[i],
                     expected[i]);
    /* NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult) */
}

/* Euler's methods rightly warn that they miss the tolerance. */
static void assert_right(const struct solve_result *result, const double *expected)
{
    assert_solution(result, expected);
    if (!strstr(result->solver, "euler") || !find_warning(result, "low_accuracy"))
        assert_clean(result);
}

static void assert_warns(const struct solve_result *result, const char *code, const char *part)
{
    const struct warning *warning = find_warning(result, code);
    if (!warning)
        fail_msg("%s gives no %s warning. %s", result->solver, code, result->failure.message);
    else
        assert_contains(warning->message, part);
}

static void assert_fails(const struct solve_result *result, enum run_status status,
                         const char *part)
{
    if (result->status != status || !strstr(result->failure.message, part))
        fail_msg("%s: status %d, not %d with \"%s\": %s", result->solver, result->status, status,
                 part, result->failure.message);
    assert_true(isnan(result->scd));
}

#define FOR_EACH_RESULT(result, problem)                                                           \
    FOR_EACH_SOLVER (solver, problem)                                                              \
        for (const struct solve_result *(result) =                                                 \
                 solve_small(problem, options_for(solver->name, 1e-7));                            \
             (result); (result) = NULL)

EQUATIONS(decay, f[0] = -y[0])
EQUATIONS(gaussian, f[0] = -2 * t * y[0])

static void backward_time(void **state)
{
    struct small_problem p = {.neqn = 1, .t0 = 2, .tend = 0, .y0 = {3}, .feval = gaussian};
    FOR_EACH_RESULT (result, &p)
        assert_right(result, (double[]){163.7944500994});
}

EQUATIONS(cubic_residual, f[0] = yprime[0] * (1 + yprime[0] * yprime[0]) + y[0] + pow(y[0], 3))

static void backward_time_for_implicit_equations(void **state)
{
    struct small_problem p = {
        .type = IVP_IDE, .neqn = 1, .t0 = 1, .y0 = {1}, .yp0 = {-1}, .feval = cubic_residual};
    FOR_EACH_RESULT (result, &p)
        assert_right(result, (double[]){M_E});
}

static void empty_or_invalid_interval(void **state)
{
    struct small_problem p = {.neqn = 1, .t0 = 3, .tend = 3, .y0 = {7}, .feval = decay};
    FOR_EACH_RESULT (result, &p) {
        assert_clean(result);
        assert_true(result->y[0] == 7 && result->t == 3 && result->stats.steps == 0);
    }
    p.tend = NAN;
    struct failure failure = load_failure(small_prob(&p), NULL);
    assert_int_equal(failure.code, FAIL_INVALID_PROBLEM);
    assert_contains(failure.message, "tend");
}

EQUATIONS(bad_logarithm, f[0] = -y[0], f[1] = log(y[0] - 2))

static void values_that_are_not_finite(void **state)
{
    struct small_problem p = {.neqn = 2, .tend = 1, .y0 = {1, 1}, .feval = bad_logarithm};
    FOR_EACH_RESULT (result, &p) {
        assert_fails(result, RUN_FAILED, "f(2) is NaN at t = 0");
        assert_true(result->failure.code == FAIL_NOT_FINITE && result->failure.component == 2);
    }
    p.y0[1] = INFINITY;
    FOR_EACH_RESULT (result, &p)
        assert_fails(result, RUN_FAILED, "INIT gives y(2)");
}

EQUATIONS(forgets_later, f[0] = -y[0]; if (t < 0.5) f[1] = 1)

static void output_never_set(void **state)
{
    struct small_problem p = {.neqn = 2, .tend = 1, .y0 = {1, 1}, .feval = decay};
    FOR_EACH_RESULT (result, &p)
        assert_fails(result, RUN_FAILED, "f(2) is left unset");
    p.feval = forgets_later;
    FOR_EACH_RESULT (result, &p)
        assert_fails(result, RUN_FAILED, "f(2) is left unset");
}

EQUATIONS(tangent, f[0] = -y[0], f[1] = 1 + y[1] * y[1])

static void blow_up(void **state)
{
    struct small_problem p = {.neqn = 2, .tend = 2, .y0 = {1, 0}, .feval = tangent};
    FOR_EACH_SOLVER (solver, &p)
        for (int digits = 3; digits <= 9; digits += 2) {
            if (solver->takes_fixed_step && digits != 7)
                continue;
            struct solve_options options = options_for(solver->name, pow(10, -digits));
            options.plot_count = PLOT_DEFAULT;
            const struct solve_result *result = solve_small(&p, options);
            assert_fails(result, RUN_FAILED, "y(2) grows without bound");
            assert_near(result->failure.t, M_PI / 2, digits >= 7 ? 1e-3 : 3e-2);
            assert_true(result->plot.t[result->plot.point_count - 1] == result->t);
        }
    p.tend = 1.5;
    FOR_EACH_RESULT (result, &p)
        assert_right(result, (double[]){exp(-1.5), 14.10141994717});
}

EQUATIONS(follower, f[0] = -y[0], f[1] = 1e4 * (y[0] - y[1]))
MATRIX(right_jacobian, A(0, 0) = -1, A(1, 0) = 1e4, A(1, 1) = -1e4)
MATRIX(transposed, A(0, 0) = -1, A(0, 1) = 1e4, A(1, 1) = -1e4)
MATRIX(inflated, A(0, 0) = -1e12, A(1, 0) = 1e16, A(1, 1) = -1e16)

static void wrong_jacobian(void **state)
{
    const double expected[] = {0.1353352832366, 0.1353488181184};
    struct small_problem p = {
        .neqn = 2, .tend = 2, .y0 = {1, 0}, .feval = follower, .jeval = right_jacobian};
    FOR_EACH_RESULT (result, &p)
        assert_right(result, expected);
    for (int k = 0; k < 2; k++) {
        p.jeval = k ? inflated : transposed;
        FOR_EACH_RESULT (result, &p) {
            assert_solution(result, expected);
            assert_warns(result, "jacobian_wrong", k ? "entry is (2," : "entry is (");
        }
    }
}

EQUATIONS(saturating, f[0] = 1 - y[0] * y[0])
MATRIX(right_only_at_zero, A(0, 0) = 2e6 * y[0])
MATRIX(wrong_later, A(0, 0) = y[0] < 0.5 ? -2 * y[0] : -1e14)

static void jacobian_that_is_right_at_the_start(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 2, .feval = saturating};
    for (int k = 0; k < 2; k++) {
        p.jeval = k ? wrong_later : right_only_at_zero;
        FOR_EACH_RESULT (result, &p) {
            assert_solution(result, (double[]){tanh(2)});
            assert_warns(result, "jacobian_wrong", "(1,1)");
        }
    }
}

/* Two diagonals below the main one and none above: y[2 k] = t^k exp(-t) / k!. */
EQUATIONS(chain, for (int i = 0; i < neqn; i++) f[i] = (i >= 2 ? y[i - 2] : 0) - y[i])
MATRIX(chain_band, for (int j = 0; j < neqn; j++) A(0, j) = -1, A(2, j) = 1)
MATRIX(chain_band_misread, for (int j = 0; j < neqn; j++) A(2, j) = -1, A(0, j) = 1)

static void band_misread_or_swapped(void **state)
{
    const double expected[] = {1 / M_E, 0, 1 / M_E, 0, 0.5 / M_E, 0};
    struct small_problem p = {.neqn = 6, .tend = 1, .y0 = {1}, .feval = chain, .jeval = chain_band};
    p.band = &(struct band){2, 0};
    FOR_EACH_RESULT (result, &p)
        assert_right(result, expected);
    p.jeval = chain_band_misread;
    FOR_EACH_RESULT (result, &p) {
        assert_solution(result, expected);
        assert_warns(result, "jacobian_wrong", "band storage");
    }
    p.band = &(struct band){0, 2};
    for (int k = 0; k < 2; k++) {
        p.jeval = k ? chain_band_misread : NULL;
        FOR_EACH_RESULT (result, &p) {
            assert_solution(result, expected);
            assert_warns(result, "band_too_narrow", "mljac = 0, mujac = 2");
        }
    }
}

EQUATIONS(constrained, f[0] = -3 * y[0] + y[1], f[1] = y[1] - 2 * y[0])
MATRIX(first_differential, A(0, 0) = 1)

static void inconsistent_start(void **state)
{
    struct small_problem p = {.type = IVP_DAE,
                              .neqn = 2,
                              .tend = 3,
                              .y0 = {1, 5},
                              .feval = constrained,
                              .meval = first_differential};
    const double expected[] = {0.04978706836786, 0.09957413673573};
    for (p.inconsistent = 0; p.inconsistent < 2; p.inconsistent++)
        FOR_EACH_RESULT (result, &p) {
            assert_solution(result, expected);
            assert_warns(result, "inconsistent_start", "equation 2");
            assert_warns(result, "inconsistent_start", "y(2) is changed from 5 to 2.");
        }
    p.y0[1] = 2; /* only y' is left to find, which is no fault */
    FOR_EACH_RESULT (result, &p)
        assert_right(result, expected);
}

EQUATIONS(flat_constraint, f[0] = -y[0], f[1] = atan(y[1]) - atan(2 * y[0]))
EQUATIONS(impossible_constraint, f[0] = -y[0], f[1] = y[1] * y[1] + 1)

static void start_far_from_a_nonlinear_constraint(void **state)
{
    struct small_problem p = {.type = IVP_DAE,
                              .neqn = 2,
                              .tend = 1,
                              .y0 = {1, 30},
                              .feval = flat_constraint,
                              .meval = first_differential,
                              .inconsistent = 1};
    FOR_EACH_RESULT (result, &p)
        assert_solution(result, (double[]){1 / M_E, 2 / M_E});
    p.feval = impossible_constraint;
    FOR_EACH_RESULT (result, &p) {
        assert_fails(result, RUN_FAILED, "equation 2");
        assert_int_equal(result->failure.code, FAIL_INCONSISTENT);
    }
    p = (struct small_problem){
        .type = IVP_IDE, .neqn = 1, .tend = 1, .y0 = {1}, .yp0 = {4}, .feval = cubic_residual};
    FOR_EACH_RESULT (result, &p) {
        assert_solution(result, (double[]){1 / M_E});
        assert_warns(result, "inconsistent_start", "y'");
    }
}

EQUATIONS(driven_mass, f[0] = y[1] - sin(2 * t), f[1] = y[2], f[2] = y[0] - y[1])
MATRIX(last_two_differential, A(1, 1) = A(2, 2) = 1)

static const double DRIVEN_MASS_END[] = {-2.727892280477, 0.9092974268257, -0.8322936730943};

static struct small_problem driven_mass_problem(void)
{
    return (struct small_problem){.type = IVP_DAE,
                                  .neqn = 3,
                                  .tend = 1,
                                  .y0 = {0, 0, 2},
                                  .yp0 = {-6, 2, 0},
                                  .index = {3, 1, 2},
                                  .feval = driven_mass,
                                  .meval = last_two_differential};
}

static void assert_driven_mass(const struct solve_result *result)
{
    assert_solved(result);
    for (int i = 0; i < 3; i++)
        assert_near(result->y[i], DRIVEN_MASS_END[i], i == 0 ? 3e-2 : 1e-3);
}

static void higher_index_in_any_order(void **state)
{
    struct small_problem p = driven_mass_problem();
    FOR_EACH_RESULT (result, &p) {
        assert_clean(result);
        assert_driven_mass(result);
    }
    assert_fails(solve_small(&p, options_for("dassl", 1e-7)), RUN_ERROR, "radau5");
}

static void higher_index_that_is_not_declared(void **state)
{
    struct small_problem p = driven_mass_problem();
    memset(p.index, 0, sizeof p.index);
    FOR_EACH_RESULT (result, &p) {
        if (solver->max_index < 3) {
            assert_fails(result, RUN_ERROR, "y(1) has index 3");
            assert_contains(result->failure.message, "radau5");
        } else {
            assert_driven_mass(result);
            assert_warns(result, "index_undeclared", "y(1) has index 3");
        }
    }
}

static void higher_index_with_an_inconsistent_start(void **state)
{
    struct small_problem p = driven_mass_problem();
    p.y0[1] = 0.5;
    FOR_EACH_RESULT (result, &p)
        assert_fails(result, RUN_FAILED, "equation 1");
    p.inconsistent = 1;
    FOR_EACH_RESULT (result, &p) {
        assert_driven_mass(result);
        assert_warns(result, "inconsistent_start", "y(2) is changed from 0.5");
    }
    p = driven_mass_problem();
    p.y0[2] = p.yp0[1] = 0;
    FOR_EACH_RESULT (result, &p) {
        assert_driven_mass(result);
        assert_warns(result, "inconsistent_start", "y(3) is changed from 0 to about 2");
    }
}

EQUATIONS(logistic, f[0] = y[0] * (1 - y[0]))

static void impossible_tolerance(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 5, .y0 = {0.1}, .feval = logistic};
    FOR_EACH_RESULT (result, &p) {
        assert_right(result, (double[]){0.9428256185740});
        assert_fails(solve_small(&p, options_for(solver->name, 1e-20)), RUN_ERROR, "1e-15");
        assert_fails(solve_small(&p, options_for(solver->name, 0)), RUN_ERROR, "1e-15");
    }
}

EQUATIONS(transfer, f[0] = -y[0], f[1] = y[0])

static void no_absolute_tolerance(int neqn, double *rtol, double *atol)
{
    atol[0] = atol[1] = 0;
}

static void zero_error_weight(void **state)
{
    struct small_problem p = {.neqn = 2, .tend = 1, .y0 = {1, 0}, .feval = transfer};
    FOR_EACH_RESULT (result, &p) {
        assert_right(result, (double[]){0.3678794411714, 0.6321205588286});
        struct solve_options options = options_for(solver->name, 1e-7);
        options.atol = 0;
        assert_fails(solve_small(&p, options), RUN_ERROR, "component 2");
    }
    p.settolerances = no_absolute_tolerance;
    FOR_EACH_RESULT (result, &p)
        assert_fails(result, RUN_ERROR, "component 2");
    p.y0[1] = 1; /* with no zero among the values, a purely relative tolerance is sound */
    FOR_EACH_RESULT (result, &p)
        assert_right(result, (double[]){0.3678794411714, 1.6321205588286});
}

EQUATIONS(root_decay, f[0] = -y[0] * sqrt(y[0]) * 100)
EQUATIONS(declining_decay, if (y[0] < 0) return -1; f[0] = -y[0] * sqrt(y[0]) * 100)

static void trial_step_leaves_the_domain(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 1, .y0 = {1}};
    for (int k = 0; k < 2; k++) {
        p.feval = k ? declining_decay : root_decay;
        FOR_EACH_SOLVER (solver, &p) {
            struct solve_options options = options_for(solver->name, 1e-7);
            options.h0 = 1;
            assert_right(solve_small(&p, options), (double[]){1.0 / (51 * 51)});
        }
    }
}

EQUATIONS(undefined_after_one, f[0] = pow(1 - t, 2.5))

static void f_undefined_beyond_tend(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 1, .feval = undefined_after_one};
    FOR_EACH_RESULT (result, &p)
        assert_right(result, (double[]){1 / 3.5});
    p.tend = 2;
    FOR_EACH_RESULT (result, &p) {
        assert_fails(result, RUN_FAILED, "f(1) is NaN");
        assert_near(result->t, 1, 1e-3);
    }
}

EQUATIONS(square_pulse, f[0] = t > 61.3 && t < 61.35 ? 20 : 0)
EQUATIONS(smooth_pulse, f[0] = 0.01 + exp(-pow((t - 37.7) / 0.01, 2)) / (0.01 * sqrt(M_PI)))
EQUATIONS(fading_pulse, f[0] = -y[0] + (t > 50 && t < 50.02 ? 100 : 0))
EQUATIONS(filtered_pulse, f[0] = 1e5 * (exp(-pow((t - 37.7) / 0.1, 2)) - y[0]), f[1] = y[0])

static void short_pulse(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 100, .feval = square_pulse};
    FOR_EACH_RESULT (result, &p)
        assert_solution(result, (double[]){1});
    p.feval = smooth_pulse;
    FOR_EACH_RESULT (result, &p)
        assert_solution(result, (double[]){2});
    assert_warns(solve_small(&p, options_for("radau", 1e-7)), "pulse_missed", "t = 37.");

    struct small_problem stiff = {.neqn = 2, .tend = 100, .feval = filtered_pulse};
    assert_solution(solve_small(&stiff, options_for("radau", 1e-7)),
                    (double[]){0, 0.1 * sqrt(M_PI)});

    p.feval = fading_pulse; /* no trace of it is left at tend */
    FOR_EACH_SOLVER (solver, &p) {
        struct solve_options options = options_for(solver->name, 1e-7);
        options.t_out = (double[]){51.02};
        options.t_out_count = 1;
        assert_near(solve_small(&p, options)->output.y[0], 100 * (1 - exp(-0.02)) / M_E, 2e-3);
    }
}

EQUATIONS(relaxation, f[0] = 1e9 * (1 - y[0]))
EQUATIONS(slow_relaxation, f[0] = 10 * (1 - y[0]))

static void fast_transient_at_a_large_t0(void **state)
{
    struct small_problem p = {.neqn = 1, .t0 = 1e9, .tend = 1e9 + 0.25, .feval = relaxation};
    FOR_EACH_RESULT (result, &p) {
        if (result->status == RUN_OK)
            assert_right(result, (double[]){1});
        else
            assert_fails(result, RUN_FAILED, "Shift time");
    }
    p.feval = slow_relaxation;
    FOR_EACH_RESULT (result, &p)
        assert_right(result, (double[]){1 - exp(-2.5)});
}

static void concentration_driven_negative(void **state)
{
    const struct problem *rober = load_prob(builtin_prob("rober"), NULL);
    int warned = 0;
    for (const struct solver_info *solver = solver_infos; solver->name; solver++)
        for (int digits = 2; digits <= 5 && solver_applies(solver, rober); digits++) {
            struct solve_options options = options_for(solver->name, 1e-3);
            options.atol = pow(10, -digits);
            options.max_steps = 5000;
            const struct solve_result *result = solve_loaded(rober, options);
            if (fmin(result->y[0], result->y[1]) < -10 * options.atol) {
                assert_warns(result, "negative_value", "atol");
                warned++;
            }
        }
    assert_true(warned > 0);
}

EQUATIONS(relay, f[0] = y[0] > 0 ? -1 : 1)
EQUATIONS(huge_switch, f[0] = t < 0.5 ? 0 : 1e13)

static void step_shrinks_at_a_switch(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 2, .y0 = {1}, .feval = relay};
    FOR_EACH_SOLVER (solver, &p) {
        struct solve_options options = options_for(solver->name, 1e-7);
        options.max_steps = 5000;
        const struct solve_result *result = solve_small(&p, options);
        if (result->status == RUN_OK)
            assert_near(result->y[0], 0, 1e-4);
        else
            assert_fails(result, RUN_FAILED, "switch");
    }
    p.feval = huge_switch;
    FOR_EACH_RESULT (result, &p) {
        if (result->status == RUN_OK)
            assert_right(result, (double[]){1.5e13});
        else
            assert_fails(result, RUN_FAILED, "restart point");
    }
}

static void stiffness_under_an_explicit_method(void **state)
{
    for (int k = 0; k < 2; k++) {
        struct solve_options options = options_for(k ? "euler" : "dopri5", 1e-4);
        options.max_steps = 20000;
        const struct solve_result *result = solve_builtin("rober", options);
        assert_fails(result, RUN_FAILED, "the problem is stiff");
        assert_int_equal(result->failure.code, FAIL_MAX_STEPS);
    }
}

EQUATIONS(says_nothing_of_second, f[0] = -y[0], f[1] = 0)
MATRIX(varying_mass, A(0, 0) = 1 + y[0] * y[0], A(1, 1) = 1)

static void equations_of_the_wrong_kind(void **state)
{
    struct small_problem p = {.type = IVP_DAE,
                              .neqn = 2,
                              .tend = 1,
                              .y0 = {1, 1},
                              .feval = says_nothing_of_second,
                              .meval = first_differential};
    FOR_EACH_RESULT (result, &p)
        assert_fails(result, RUN_FAILED, "singular");
    p.meval = varying_mass;
    FOR_EACH_RESULT (result, &p)
        assert_fails(result, RUN_ERROR, "must be constant");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(backward_time),
                                       cmocka_unit_test(backward_time_for_implicit_equations),
                                       cmocka_unit_test(empty_or_invalid_interval),
                                       cmocka_unit_test(values_that_are_not_finite),
                                       cmocka_unit_test(output_never_set),
                                       cmocka_unit_test(blow_up),
                                       cmocka_unit_test(wrong_jacobian),
                                       cmocka_unit_test(jacobian_that_is_right_at_the_start),
                                       cmocka_unit_test(band_misread_or_swapped),
                                       cmocka_unit_test(inconsistent_start),
                                       cmocka_unit_test(start_far_from_a_nonlinear_constraint),
                                       cmocka_unit_test(higher_index_in_any_order),
                                       cmocka_unit_test(higher_index_that_is_not_declared),
                                       cmocka_unit_test(higher_index_with_an_inconsistent_start),
                                       cmocka_unit_test(impossible_tolerance),
                                       cmocka_unit_test(zero_error_weight),
                                       cmocka_unit_test(trial_step_leaves_the_domain),
                                       cmocka_unit_test(f_undefined_beyond_tend),
                                       cmocka_unit_test(short_pulse),
                                       cmocka_unit_test(fast_transient_at_a_large_t0),
                                       cmocka_unit_test(concentration_driven_negative),
                                       cmocka_unit_test(step_shrinks_at_a_switch),
                                       cmocka_unit_test(stiffness_under_an_explicit_method),
                                       cmocka_unit_test(equations_of_the_wrong_kind)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
