/* Stiffness that switches off: every solver gives the right answer, warns or fails, and auto gives
 * the right answer. */
#include "tests/unit/support/small_problem.h"

#include <string.h>

#include "tests/unit/support/check.h"

static double stiffness, omega, leak;

static double charge(double t, double y)
{
    return stiffness * fmax(sin(omega * t) - y, 0);
}

static double closed(double t)
{
    return omega * t < 2 ? stiffness : 0;
}

static double fading(double t)
{
    return stiffness / (1 + exp(40 * (omega * t - 2)));
}

EQUATIONS(diode, f[0] = charge(t, y[0]) - leak * y[0])
EQUATIONS(reversed_diode, f[0] = -charge(t, -y[0]) - leak * y[0])
EQUATIONS(relay, f[0] = closed(t) * (sin(omega * t) - y[0]) - leak * y[0])
EQUATIONS(fade, f[0] = fading(t) * (sin(omega * t) - y[0]) - leak * y[0])
EQUATIONS(one_of_many, f[0] = charge(t, y[0]) - leak * y[0];
          for (int i = 1; i < neqn; i++) f[i] = i * (cos(t) - y[i]) - y[i] * y[i] * y[i])
EQUATIONS(with_current, f[0] = y[1] - leak * y[0], f[1] = charge(t, y[0]) - y[1])
EQUATIONS(implicit_diode, f[0] = yprime[0] - charge(t, y[0]) + leak * y[0])
MATRIX(first_differential, A(0, 0) = 1)

static const struct member {
    struct small_problem problem;
    double (*conductance)(double t); /* null for a diode */
    double sign;
} FAMILY[] = {
    {{.neqn = 1, .tend = 5, .feval = diode}, NULL, 1},
    {{.neqn = 1, .tend = 5, .feval = reversed_diode}, NULL, -1},
    {{.neqn = 1, .tend = 5, .feval = relay}, closed, 1},
    {{.neqn = 1, .tend = 5, .feval = fade}, fading, 1},
    {{.neqn = 16, .tend = 5, .feval = one_of_many}, NULL, 1},
    {{.type = IVP_DAE, .neqn = 2, .tend = 5, .feval = with_current, .meval = first_differential},
     NULL,
     1},
    {{.type = IVP_IDE, .neqn = 1, .tend = 5, .feval = implicit_diode}, NULL, 1}};

/* Small implicit Euler steps, each solved in closed form: good to 1e-4. */
static double reference(const struct member *member)
{
    enum { STEPS = 100000 };
    double y = 0, h = 5.0 / STEPS, decay = exp(-leak * h);
    for (int k = 1; k <= STEPS; k++) {
        double source = sin(omega * k * h);
        y *= decay;
        double g = member->conductance ? member->conductance(k * h) : y < source ? stiffness : 0;
        y = (y + h * g * source) / (1 + h * g);
    }
    return member->sign * y;
}

static void assert_honest(const struct small_problem *problem, double rtol, double truth)
{
    FOR_EACH_SOLVER (solver, problem) {
        if (solver->takes_fixed_step)
            continue;
        bool is_auto = strcmp(solver->name, "auto") == 0;
        struct solve_options options = options_for(solver->name, rtol);
        options.max_steps = is_auto ? 200000 : 1500;
        const struct solve_result *result = solve_small(problem, options);
        if (is_auto)
            assert_solved(result);
        bool is_trusted = is_auto || (result->status == RUN_OK && !result->warnings.count);
        if (is_trusted && !(fabs(result->y[0] - truth) < 2e-4 + 200 * rtol))
            fail_msg("%s at %g, stiffness %g: %.6g for %.6g", solver->name, rtol, stiffness,
                     result->y[0], truth);
    }
}

static void peak_detector(void **state)
{
    stiffness = 1e3, omega = 1, leak = 0.1;
    const struct small_problem *problem = &FAMILY[0].problem;
    const struct solve_result *result = solve_small(problem, options_for("auto", 1e-4));
    assert_clean(result);
    assert_near(result->y[0], 0.7132, 5e-4);

    const struct warning *warning =
        find_warning(solve_small(problem, options_for("radau5", 1e-4)), "stiffness_lost");
    assert_non_null(warning);
    assert_contains(warning->message, "y(1)");
    assert_honest(problem, 1e-4, 0.7132);
}

static void seeded_family(void **state)
{
    uint64_t seed = 7;
    for (int m = 0; m < COUNT(FAMILY); m++)
        for (int power = 2 + m % 2; power <= 9; power += 2) {
            stiffness = pow(10, power);
            omega = 1.7 + random_unit(&seed);
            leak = 0.2 + 0.15 * random_unit(&seed);
            double truth = reference(&FAMILY[m]);
            assert_honest(&FAMILY[m].problem, 1e-4, truth);
            assert_honest(&FAMILY[m].problem, 1e-6, truth);
            solving_release();
        }
}

/* Mild stiffness, small errors that add up, and steps that span a whole opening of the diode. */
static void subtle_members(void **state)
{
    static const struct {
        int member;
        double stiffness, omega, leak, rtol;
    } cases[] = {{0, 1e2, 0.86644723743291152, 0.32757516659530783, 1e-6},
                 {0, 1e2, 2.236419373734265, 0.32513483764119444, 1e-6},
                 {4, 1e8, 0.85649196956233875, 0.16407375598776905, 1e-4},
                 {0, 1e2, 2.3064224697007814, 0.092072651969429306, 1e-4},
                 {1, 1e3, 2.0903730919423502, 0.11400182394991826, 1e-4},
                 {5, 1e7, 2.6023358915781971, 0.20917140791023184, 1e-4},
                 {6, 1e6, 1.1203598088782012, 0.33528685615688469, 1e-6}};
    for (int k = 0; k < COUNT(cases); k++) {
        const struct member *member = &FAMILY[cases[k].member];
        stiffness = cases[k].stiffness, omega = cases[k].omega, leak = cases[k].leak;
        assert_honest(&member->problem, cases[k].rtol, reference(member));
    }
}

/* A damped floor that only pushes: a mass leaves it with the speed of the floor, as that slows. */
EQUATIONS(thrown, f[0] = y[1], f[1] = stiffness * fmax(3 * sin(t) - y[1], 0) - 1)

static void contact_that_lifts_off(void **state)
{
    struct small_problem p = {.neqn = 2, .tend = 5, .feval = thrown};
    double off = acos(-1.0 / 3), flight = 5 - off;
    for (int power = 5; power <= 9; power++) {
        stiffness = pow(10, power);
        assert_honest(&p, 1e-5, 4 + 3 * sin(off) * flight - flight * flight / 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(peak_detector), cmocka_unit_test(seeded_family),
        cmocka_unit_test(subtle_members), cmocka_unit_test(contact_that_lifts_off)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
