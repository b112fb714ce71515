/* Sound problems that look suspicious in some way. None of them may get a warning. */
#include "tests/unit/support/small_problem.h"

#include "tests/unit/support/check.h"

static void assert_no_warnings(const struct small_problem *p, const char *label)
{
    FOR_EACH_SOLVER (solver, p)
        for (int digits = 3; digits <= 9 && !solver->takes_fixed_step; digits += 3) {
            struct solve_options options = options_for(solver->name, pow(10, -digits));
            options.max_steps = 20000;
            const struct solve_result *result = solve_small(p, options);
            if (result->warnings.count || result->status == RUN_ERROR ||
                result->failure.code == FAIL_INCONSISTENT)
                fail_msg("%s, %s, 1e-%d: %s %s", label, solver->name, digits,
                         result->warnings.items[0].message, result->failure.message);
        }
}

#define ASSERT_SOUND(f, ...)                                                                       \
    assert_no_warnings(&(struct small_problem){.feval = f, __VA_ARGS__}, #f)

EQUATIONS(kinked, f[0] = -fabs(y[0]) - 2 * fmax(y[1], 0), f[1] = -y[1])
MATRIX(kinked_jacobian, A(0, 0) = y[0] < 0 ? 1 : -1, A(0, 1) = y[1] > 0 ? -2 : 0, A(1, 1) = -1)
EQUATIONS(enzyme, f[0] = 1e-9 - 2e-9 * y[0] / (1e-9 + y[0]) - y[0])
MATRIX(enzyme_jacobian, A(0, 0) = -2e-18 / pow(1e-9 + y[0], 2) - 1)
EQUATIONS(cancelling, f[0] = (1e7 + 1e-3 * y[1]) - 1e7 - y[0], f[1] = -y[1] * y[1] * y[1])
MATRIX(cancelling_jacobian, A(0, 0) = -1, A(0, 1) = 1e-3, A(1, 1) = -3 * y[1] * y[1])
EQUATIONS(draining, if (y[0] < 0) return -1; f[0] = -sqrt(y[0]))
MATRIX(draining_jacobian, A(0, 0) = -0.5 / sqrt(y[0]))
EQUATIONS(exploding, f[0] = exp(y[0]))
MATRIX(exploding_jacobian, A(0, 0) = exp(y[0]))
EQUATIONS(spinning, f[0] = 1e5, f[1] = 1e-9 * sin(y[0]))
MATRIX(spinning_jacobian, A(1, 0) = 1e-9 * cos(y[0]))

static void right_jacobians_that_differences_get_wrong(void **state)
{
    ASSERT_SOUND(kinked, .neqn = 2, .tend = 5, .jeval = kinked_jacobian);
    ASSERT_SOUND(kinked, .neqn = 2, .tend = 30, .y0 = {1, 1}, .jeval = kinked_jacobian);
    ASSERT_SOUND(enzyme, .neqn = 1, .tend = 1, .y0 = {1e-9}, .jeval = enzyme_jacobian);
    ASSERT_SOUND(cancelling, .neqn = 2, .tend = 9, .y0 = {0, 1}, .jeval = cancelling_jacobian);
    ASSERT_SOUND(draining, .neqn = 1, .tend = 3, .y0 = {1}, .jeval = draining_jacobian);
    ASSERT_SOUND(exploding, .neqn = 1, .tend = 3, .jeval = exploding_jacobian);
    ASSERT_SOUND(spinning, .neqn = 2, .tend = 1e-3, .y0 = {1e6}, .jeval = spinning_jacobian);
}

EQUATIONS(tracking, f[0] = cos(t) - 1e4 * tanh(100 * (y[0] - sin(t))))
EQUATIONS(ramp, f[0] = fmin(t, 3) - y[0])
EQUATIONS(stiff_ramp, f[0] = 1e6 * (fmin(t, 3) - y[0]))
EQUATIONS(stiff_forced, f[0] = 1e6 * (cos(t) - y[0]))
EQUATIONS(pulse_between_restarts, f[0] = t > 1 && t < 1.001 ? 1000 : 0)

static void forcing_that_the_solver_has_followed(void **state)
{
    ASSERT_SOUND(tracking, .neqn = 1, .tend = 10);
    ASSERT_SOUND(ramp, .neqn = 1, .tend = 10);
    ASSERT_SOUND(stiff_ramp, .neqn = 1, .tend = 10);
    ASSERT_SOUND(stiff_forced, .neqn = 1, .tend = 3, .y0 = {1});
    ASSERT_SOUND(pulse_between_restarts, .neqn = 1, .tend = 9, .ndisc = 2, .tdisc = {1, 1.001});
}

EQUATIONS(rotation, f[0] = y[1], f[1] = -y[0])
EQUATIONS(late_drain, f[0] = t > 9.7 ? -1 : 0)

static void values_that_are_rightly_negative(void **state)
{
    ASSERT_SOUND(rotation, .neqn = 2, .tend = 2.5, .y0 = {1, 0});
    ASSERT_SOUND(late_drain, .neqn = 1, .tend = 10, .ndisc = 1, .tdisc = {9.7});
}

EQUATIONS(tiny_capacitor, f[0] = 1 - y[1], f[1] = y[0] - 1e-12 * y[1])
EQUATIONS(equilibrium, f[0] = -y[0] + y[1], f[1] = y[1] * y[1] + y[0] - 0.7)
MATRIX(first_differential, A(0, 0) = 1)
EQUATIONS(pendulum, f[0] = y[2], f[1] = y[3], f[2] = -y[4] * y[0], f[3] = -y[4] * y[1] - 9.81,
          f[4] = y[0] * y[0] + y[1] * y[1] - 1)
MATRIX(four_differential, A(0, 0) = A(1, 1) = A(2, 2) = A(3, 3) = 1)

static void starts_that_are_consistent(void **state)
{
    ASSERT_SOUND(tiny_capacitor, .type = IVP_DAE, .neqn = 2, .tend = 1, .y0 = {1e-12, 1},
                 .meval = first_differential);
    ASSERT_SOUND(equilibrium, .type = IVP_DAE, .neqn = 2, .tend = 1, .y0 = {0, 0.83666003},
                 .meval = first_differential);
    ASSERT_SOUND(pendulum, .type = IVP_DAE, .neqn = 5, .tend = 1, .y0 = {0.6, -0.8, 4, 3, 32.848},
                 .index = {1, 1, 2, 2, 3}, .meval = four_differential);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(right_jacobians_that_differences_get_wrong),
                                       cmocka_unit_test(forcing_that_the_solver_has_followed),
                                       cmocka_unit_test(values_that_are_rightly_negative),
                                       cmocka_unit_test(starts_that_are_consistent)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
