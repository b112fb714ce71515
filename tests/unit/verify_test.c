/* Digits without a reference. */
#include "tests/unit/support/small_problem.h"

#include "tests/unit/support/check.h"

static const struct problem *without_reference(const char *name)
{
    struct problem *problem =
        arena_copy(solving_arena(), load_prob(builtin_prob(name), NULL), 1, sizeof *problem);
    problem->def.solut = NULL;
    return problem;
}

static struct solve_options verifying(const char *solver, double rtol)
{
    struct solve_options options = options_for(solver, rtol);
    options.verify = true;
    return options;
}

static const struct solve_result *reference_for(const struct problem *problem)
{
    struct solve_result *result = ARENA_NEW(solving_arena(), struct solve_result, 1);
    solve_reference(
        &(struct solve_request){.problem = problem, .options = options_for("auto", 1e-6)},
        solving_arena(), result);
    return result;
}

static void estimates_are_within_half_a_digit(void **state)
{
    static const char *const names[] = {"hires", "rober",    "vdpol",   "plei", "orego",
                                        "pollu", "chemakzo", "caraxis", "nand", "flowsat"};
    for (int k = 0; k < 2 * COUNT(names); k++) {
        struct solve_options options = k % 2 ? verifying("radau5", 1e-4) : verifying("pside", 1e-7);
        const struct solve_result *result = solve_loaded(without_reference(names[k / 2]), options);
        assert_clean(result);
        assert_true(isnan(result->mescd) && result->verification.attempted);
        options.verify = false;
        assert_near(result->verification.mescd, solve_builtin(names[k / 2], options)->mescd, 0.5);
    }
}

EQUATIONS(lorenz, f[0] = 10 * (y[1] - y[0]), f[1] = y[0] * (28 - y[2]) - y[1],
          f[2] = y[0] * y[1] - 8 * y[2] / 3)

static void chaos_gets_a_warning_and_at_length_no_estimate(void **state)
{
    struct small_problem p = {.neqn = 3, .tend = 20, .y0 = {-5, -7, 20}, .feval = lorenz};
    const struct solve_result *result = solve_small(&p, verifying("dopri5", 1e-6));
    assert_between(result->verification.mescd, -2, 1);
    assert_non_null(find_warning(result, "low_accuracy"));

    p.tend = 80;
    result = solve_small(&p, verifying("dopri5", 1e-6));
    assert_true(isnan(result->verification.mescd));
    assert_contains(find_warning(result, "unverified")->message, "disagree");
    result = reference_for(load_small(&p));
    assert_int_equal(result->status, RUN_FAILED);
    assert_contains(result->failure.message, "disagree");
}

static volatile sig_atomic_t interrupt;

EQUATIONS(decay, f[0] = -y[0])

static void raises_the_interrupt(int neqn, double t, double *y)
{
    y[0] = exp(-t);
    interrupt = 1;
}

static void lack_of_time_is_said_and_spares_the_result(void **state)
{
    struct small_problem p = {
        .neqn = 1, .tend = 1, .y0 = {1}, .feval = decay, .solut = raises_the_interrupt};
    const struct solve_result *result = solve_requested(
        (struct solve_request){load_small(&p), verifying("radau5", 1e-6), NULL, &interrupt});
    assert_solved(result);
    assert_true(isnan(result->verification.mescd));
    assert_contains(result->verification.message, "time ran out");
}

static void an_estimated_reference_scores_like_the_true_one(void **state)
{
    const struct problem *problem = without_reference("hires");
    const struct solve_result *reference = reference_for(problem);
    assert_clean(reference);
    assert_between(reference->verification.agreement, 9, 16);
    struct solve_options options = options_for("radau5", 1e-7);
    options.reference_count = reference->neqn;
    options.reference = reference->y;
    const struct solve_result *result = solve_loaded(problem, options);
    assert_true(result->reference_estimated);
    const struct solve_result *scored = solve_builtin("hires", options);
    assert_false(scored->reference_estimated);
    assert_near(result->scd, scored->scd, 0.01);
}

EQUATIONS(pulse, f[0] = t > 61.3 && t < 61.35 ? 20 : 0)

static void a_reference_misses_no_pulse(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 100, .feval = pulse};
    const struct solve_result *reference = reference_for(load_small(&p));
    assert_solved(reference);
    assert_near(reference->y[0], 1, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(estimates_are_within_half_a_digit),
        cmocka_unit_test(chaos_gets_a_warning_and_at_length_no_estimate),
        cmocka_unit_test(lack_of_time_is_said_and_spares_the_result),
        cmocka_unit_test(an_estimated_reference_scores_like_the_true_one),
        cmocka_unit_test(a_reference_misses_no_pulse)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
