/* Options, restarts, limits and scoring. */
#include "problems/catalogue.h"
#include "tests/unit/support/small_problem.h"

#include <string.h>

#include "tests/unit/support/check.h"

EQUATIONS(decay, for (int i = 0; i < neqn; i++) f[i] = -y[i])
EQUATIONS(rest, for (int i = 0; i < neqn; i++) f[i] = 0)

static const struct small_problem DECAY = {.neqn = 1, .tend = 2, .y0 = {1}, .feval = decay};

static void defaults_follow_the_ladder(void **state)
{
    const struct solve_result *result = solve_builtin("rober", options_for("RADAU5", 1e-6));
    assert_string_equal(result->solver, "radau5");
    assert_near(result->atol, 1e-10, 1e-24);
    assert_near(result->h0, 1e-8, 1e-22);
    result = solve_small(&DECAY, options_for("cvode", -6.5));
    assert_string_equal(result->solver, "vode");
    assert_true(result->rtol == pow(10, -6.5) && result->atol == result->rtol && isnan(result->h0));
}

static void assert_refused(struct solve_options options, const char *field)
{
    const struct solve_result *result = solve_small(&DECAY, options);
    assert_int_equal(result->status, RUN_ERROR);
    assert_string_equal(result->failure.field, field);
}

#define ASSERT_REFUSED(field, ...)                                                                 \
    do {                                                                                           \
        struct solve_options options = options_for("euler", 1e-3);                                 \
        __VA_ARGS__;                                                                               \
        assert_refused(options, field);                                                            \
    } while (0)

static void bad_options_name_their_field(void **state)
{
    assert_refused(options_for("rk4", 1e-3), "solver");
    assert_refused(options_for("radau", NAN), "rtol");
    ASSERT_REFUSED("atol", options.atol = INFINITY);
    ASSERT_REFUSED("hmax", options.hmax = 0);
    ASSERT_REFUSED("h", options.h = -1);
    ASSERT_REFUSED("max_steps", options.max_steps = 0);
    ASSERT_REFUSED("plot", options.plot_count = 1, options.plot = (int[]){2});
    ASSERT_REFUSED("t_out", options.t_out_count = 1, options.t_out = (double[]){2.001});
    ASSERT_REFUSED("t_out", options.t_out_count = 1, options.t_out = (double[]){NAN});
}

static double earliest, latest;

EQUATIONS(staircase, earliest = fmin(earliest, t), latest = fmax(latest, t), f[0] = floor(t))

static void restarts_take_jumps_in_both_directions(void **state)
{
    const struct small_problem both[] = {
        {.neqn = 1, .t0 = 0.5, .tend = 2.5, .ndisc = 2, .tdisc = {1, 2}, .feval = staircase},
        {.neqn = 1, .t0 = 2.5, .tend = 0.5, .ndisc = 2, .tdisc = {2, 1}, .feval = staircase}};
    for (int back = 0; back < 2; back++)
        FOR_EACH_SOLVER (solver, &both[back]) {
            earliest = INFINITY, latest = -INFINITY;
            const struct solve_result *result =
                solve_small(&both[back], options_for(solver->name, 1e-7));
            assert_clean(result);
            assert_near(result->y[0], back ? -2 : 2, 1e-4);
            assert_true(result->t == both[back].tend);
            assert_true(strstr(solver->name, "mebdf") || (earliest >= 0.5 && latest <= 2.5));
        }
}

static void limits_end_a_run_and_keep_its_state(void **state)
{
    static const volatile sig_atomic_t raised = 1;
    FOR_EACH_SOLVER (solver, &DECAY) {
        struct solve_request request = {.problem = load_small(&DECAY),
                                        .options = options_for(solver->name, 1e-6)};
        request.options.hmax = 0.01;
        request.options.max_steps = 20;
        request.options.plot_count = PLOT_DEFAULT;
        const struct solve_result *result = solve_requested(request);
        assert_int_equal(result->failure.code, FAIL_MAX_STEPS);
        assert_true(result->status == RUN_FAILED && result->failure.t == result->t);
        assert_near(result->y[0], exp(-result->t), 1e-3);
        assert_true(result->plot.t[result->plot.point_count - 1] == result->t);
        request.interrupt = &raised;
        assert_int_equal(solve_requested(request)->failure.code, FAIL_TIME_LIMIT);
    }
}

static void reference(int neqn, double t, double *y)
{
    memcpy(y, (double[]){1.001, 0, 100.1, 7}, 4 * sizeof *y);
}

static void only_second_and_third(ivp_problem *p)
{
    static const int chosen[] = {2, 3};
    p->nscd = 2;
    p->scd_components = chosen;
}

static void absolutely(ivp_problem *p)
{
    p->scd_absolute = 1;
}

static void digits_are_as_the_report_defines_them(void **state)
{
    struct small_problem p = {
        .neqn = 4, .tend = 1, .y0 = {1, 1e-4, 100.09, 7}, .feval = rest, .solut = reference};
    struct solve_options options = options_for("radau5", 1e-4);
    options.atol = 1e-6;
    const struct solve_result *result = solve_small(&p, options);
    const struct component_digits *digits = result->digits;
    assert_near(result->scd, -log10(0.001 / 1.001), 1e-9);
    assert_near(result->mescd, -log10(1e-4 / 1e-2), 1e-9);
    assert_true(!digits[1].in_scd && isnan(digits[1].relative) && digits[0].in_scd);
    assert_near(digits[1].absolute, 4, 1e-9);
    assert_true(isnan(digits[3].mixed) && isnan(digits[3].absolute) && isnan(digits[3].relative));

    p.adjust = only_second_and_third;
    assert_near(solve_small(&p, options)->scd, -log10(0.01 / 100.1), 1e-9);
    p.adjust = absolutely;
    assert_near(solve_small(&p, options)->scd, 2, 1e-9);
    reference(4, 1, p.y0);
    result = solve_small(&p, options);
    assert_true(result->scd == 16 && result->mescd == 16);
}

static void sets_only_the_first(int neqn, double t, double *y)
{
    y[0] = 1;
}

static void an_incomplete_reference_scores_nothing(void **state)
{
    struct small_problem p = {.neqn = 2, .tend = 1, .feval = rest, .solut = sets_only_the_first};
    const struct solve_result *result = solve_small(&p, options_for("radau5", 1e-4));
    assert_true(result->status == RUN_OK && isnan(result->scd) && !result->reference);
    assert_non_null(find_warning(result, "bad_reference"));
}

static void untested_components_do_not_flatter_mescd(void **state)
{
    const struct solve_result *result = solve_builtin("wheel", options_for("dassl", 1e-5));
    assert_clean(result);
    double error = fabs(result->y[15] - result->reference[15]) / (1 + fabs(result->reference[15]));
    assert_near(result->digits[15].mixed, -log10(error), 1e-9);
}

static void plots_and_repeats_change_no_digit_and_no_count(void **state)
{
    const struct problem *hires = load_prob(builtin_prob("hires"), NULL);
    struct solve_options options = options_for("radau5", 1e-7);
    const struct solve_result *plain = solve_loaded(hires, options);
    options.plot_count = PLOT_DEFAULT;
    options.repeats = 10;
    options.repeat_seconds = 100;
    const struct solve_result *result = solve_loaded(hires, options);
    assert_memory_equal(result->y, plain->y, 8 * sizeof(double));
    assert_true(result->stats.f_evals == plain->stats.f_evals && result->stats.cpu_seconds > 0);
    assert_int_equal(result->repeats, 10);
    options.repeat_seconds = 0;
    assert_int_equal(solve_loaded(hires, options)->repeats, 1);
}

static void built_in_problems_get_no_warnings(void **state)
{
    for (const struct builtin *builtin = catalogue; builtin->name; builtin++) {
        const struct problem *problem = load_prob(builtin->prob, NULL);
        double rtol = pow(10, -problem->info.ladder.first_exponent);
        const struct solve_result *result = solve_loaded(problem, options_for("mebdfi", rtol));
        if (result->warnings.count)
            fail_msg("%s: %s", builtin->name, result->warnings.items[0].message);
    }
}

static long evaluations;

EQUATIONS(long_chain, evaluations++;
          for (int i = 0; i < neqn; i++) f[i] = (i ? y[i - 1] : 0) - y[i])

static void checks_of_a_large_problem_take_few_evaluations(void **state)
{
    struct small_problem p = {.neqn = 100000, .tend = 1e-3, .y0 = {1}, .feval = long_chain};
    p.band = &(struct band){1, 0};
    assert_clean(solve_small(&p, options_for("dopri5", 1e-3)));
    assert_between(evaluations, 1, 400);
    p.band = &(struct band){0, 1};
    assert_non_null(find_warning(solve_small(&p, options_for("dopri5", 1e-3)), "band_too_narrow"));
    assert_between(evaluations, 1, p.neqn / 20.0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_follow_the_ladder),
        cmocka_unit_test(bad_options_name_their_field),
        cmocka_unit_test(restarts_take_jumps_in_both_directions),
        cmocka_unit_test(limits_end_a_run_and_keep_its_state),
        cmocka_unit_test(digits_are_as_the_report_defines_them),
        cmocka_unit_test(an_incomplete_reference_scores_nothing),
        cmocka_unit_test(untested_components_do_not_flatter_mescd),
        cmocka_unit_test(plots_and_repeats_change_no_digit_and_no_count),
        cmocka_unit_test(built_in_problems_get_no_warnings),
        cmocka_unit_test(checks_of_a_large_problem_take_few_evaluations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
