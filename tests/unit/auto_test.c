/* auto on problems from outside the catalogue. Work is counted, never timed. */
#include "tests/bench/unseen.h"
#include "tests/unit/support/small_problem.h"

#include <string.h>

#include "tests/unit/support/check.h"

static long calls_of(const struct solve_result *result)
{
    return result->stats.f_evals + result->stats.f_evals_jac;
}

static void is_right_at_the_first_attempt(void **state)
{
    const struct problem *problem = load_prob(((const struct builtin *)*state)->prob, NULL);
    double *truth = final_values(problem, solving_arena());
    assert_non_null(truth);
    for (int digits = 5; digits <= 9; digits += 2) {
        struct solve_options options = options_for("auto", pow(10, -digits));
        options.reference = truth;
        options.reference_count = problem->def.neqn;
        const struct solve_result *result = solve_loaded(problem, options);
        assert_clean(result);
        assert_null(strstr(result->method, "then"));
        assert_between(result->mescd, digits - 3, 16);
    }
}

EQUATIONS(rotation, f[0] = y[1], f[1] = -y[0])

static void factors_nothing_without_stiffness(void **state)
{
    struct small_problem p = {.neqn = 2, .tend = 200, .y0 = {0, 1}, .feval = rotation};
    const struct solve_result *result = solve_small(&p, options_for("auto", 1e-9));
    assert_near(result->y[0], sin(200), 1e-6);
    assert_int_equal(result->stats.lu + result->stats.jac_evals, 0);
}

/* The first unknown follows sin t throughout, but is stiff only around t = 100. */
EQUATIONS(stiff_for_a_while, f[0] = cos(t) - 1e6 * exp(-pow(t - 100, 2)) * (y[0] - sin(t)),
          f[1] = y[2], f[2] = -y[1])

static void changes_method_in_both_directions(void **state)
{
    struct small_problem p = {.neqn = 3, .tend = 400, .y0 = {0, 0, 1}, .feval = stiff_for_a_while};
    const struct solve_result *result = solve_small(&p, options_for("auto", 1e-8));
    const struct solve_result *implicit = solve_small(&p, options_for("radau5", 1e-8));
    assert_clean(result);
    assert_near(result->y[0], sin(400), 1e-6);
    assert_between(result->stats.lu, 1, result->stats.steps / 4.0);
    assert_between(calls_of(result), 0, calls_of(implicit));
}

int main(void)
{
    struct CMUnitTest tests[2 + UNSEEN_COUNT] = {
        cmocka_unit_test(factors_nothing_without_stiffness),
        cmocka_unit_test(changes_method_in_both_directions)};
    for (int k = 2; k < COUNT(tests); k++)
        tests[k] = (struct CMUnitTest){.name = unseen_problems[k - 2].name,
                                       .test_func = is_right_at_the_first_attempt,
                                       .initial_state = (void *)&unseen_problems[k - 2]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
