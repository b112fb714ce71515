/* Euler's methods, against steps worked by hand for the two tanks. */
#include "tests/unit/support/small_problem.h"

#include "tests/unit/support/check.h"

static const char *const SOLVERS[] = {"euler", "implicit-euler"};

static struct solve_options fixed(const char *solver, double h)
{
    struct solve_options options = options_for(solver, 1e-6);
    options.h = h;
    options.plot_count = PLOT_DEFAULT;
    return options;
}

static void fixed_steps_give_the_worked_values(void **state)
{
    static const double one_step[][2] = {{115.492, 194.016}, {114.413126035, 197.975246736}};
    static const double fifty_steps[][2] = {{381.350407525, 93.831408585},
                                            {378.312700179, 92.845282205}};
    for (int k = 0; k < 2; k++) {
        struct plot plot = solve_builtin("tanks", fixed(SOLVERS[k], 7.746))->plot;
        const struct solve_result *result = solve_builtin("tanks", fixed(SOLVERS[k], 10));
        assert_int_equal(result->stats.steps, 50);
        assert_true(plot.t[1] == 7.746 && plot.t[plot.point_count - 1] == 500);
        for (int i = 0; i < 2; i++) {
            assert_near(plot.series[i].y[1], one_step[k][i], 1e-9);
            assert_near(result->y[i], fifty_steps[k][i], 1e-9);
        }
        assert_non_null(find_warning(result, "low_accuracy"));
    }
}

static void the_rule_sets_every_step(void **state)
{
    for (int k = 0; k < 2; k++) {
        struct solve_options options = fixed(SOLVERS[k], NAN);
        options.rtol = 1e-12;
        options.atol = 1;
        const struct solve_result *result = solve_builtin("tanks", options);
        struct plot plot = result->plot;
        assert_near(plot.t[1], 5.2223, 5e-5);
        assert_int_equal(result->stats.steps, result->stats.accepted);
        for (int step = 0; step + 2 < plot.point_count; step++) {
            double root1 = sqrt(plot.series[0].y[step]), root2 = sqrt(plot.series[1].y[step]);
            double f1 = 4 - 0.2 * root1, f2 = 0.2 * root1 - 0.4 * root2;
            double second1 = -0.1 * f1 / root1, second2 = -second1 - 0.2 * f2 / root2;
            double h = sqrt(2 / fmax(fabs(second1), fabs(second2)));
            assert_near(plot.step_h[step], h, 1e-4 * h);
        }
    }
}

EQUATIONS(decay, f[0] = -y[0])

static void the_order_is_one(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 1, .y0 = {1}, .feval = decay};
    for (int k = 0; k < 2; k++) {
        double coarse = solve_small(&p, fixed(SOLVERS[k], 0.01))->y[0];
        double fine = solve_small(&p, fixed(SOLVERS[k], 0.001))->y[0];
        assert_near(coarse, k ? pow(1.01, -100) : pow(0.99, 100), 1e-13);
        assert_near((coarse - 1 / M_E) / (fine - 1 / M_E), 10, 0.1);
    }
}

static void an_unstable_step_is_named(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 50, .y0 = {1}, .feval = decay};
    const struct solve_result *result = solve_small(&p, fixed("euler", 2.5));
    assert_contains(find_warning(result, "unstable_step")->message, "below 2,");
    assert_non_null(find_warning(result, "low_accuracy"));
    assert_clean(solve_small(&p, fixed("euler", 1.25)));
    assert_clean(solve_small(&p, fixed("implicit-euler", 2.5)));
    p.tend = 1e4;
    assert_contains(solve_small(&p, fixed("euler", 2.5))->failure.message, "unstable");
}

EQUATIONS(tangent, f[0] = 1 + y[0] * y[0])

static void a_fixed_step_across_a_pole_is_no_clean_success(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 2, .feval = tangent};
    assert_contains(find_warning(solve_small(&p, fixed("euler", 0.25)), "low_accuracy")->message,
                    "blows up");
    assert_int_equal(solve_small(&p, fixed("implicit-euler", 0.25))->status, RUN_FAILED);
}

EQUATIONS(flat_at_both_ends, f[0] = pow(sin(t), 4))

static void no_curvature_at_the_start_does_not_mislead(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = M_PI, .feval = flat_at_both_ends};
    for (int k = 0; k < 2; k++)
        assert_near(solve_small(&p, fixed(SOLVERS[k], NAN))->y[0], 3 * M_PI / 8, 5e-3);
}

static void the_implicit_method_takes_long_steps_on_a_stiff_problem(void **state)
{
    const struct solve_result *result = solve_builtin("rober", options_for("implicit-euler", 1e-4));
    assert_solved(result);
    assert_in_range(result->stats.steps, 100, 5000);
    assert_between(result->mescd, 3, 16);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_steps_give_the_worked_values),
        cmocka_unit_test(the_rule_sets_every_step),
        cmocka_unit_test(the_order_is_one),
        cmocka_unit_test(an_unstable_step_is_named),
        cmocka_unit_test(a_fixed_step_across_a_pole_is_no_clean_success),
        cmocka_unit_test(no_curvature_at_the_start_does_not_mislead),
        cmocka_unit_test(the_implicit_method_takes_long_steps_on_a_stiff_problem)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
