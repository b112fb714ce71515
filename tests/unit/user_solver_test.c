/* Users' solvers: the two examples, and solvers that break the rules. */
#include "solvers/ivp_solver.h"
#include "tests/unit/support/small_problem.h"

#include "tests/unit/support/check.h"

typedef int solver_function(const ivp_problem *p, ivp_run *run);
solver_function solver_explicit, solver_implicit;

static const struct solve_result *solve_by(solver_function *solver, const struct problem *problem,
                                           struct solve_options options)
{
    return solve_requested(
        (struct solve_request){.problem = problem, .options = options, .user_solver = solver});
}

static void examples_reach_the_references(void **state)
{
    static const struct {
        solver_function *solver;
        const char *problem;
        double mescd;
    } rows[] = {{solver_explicit, "plei", 3},     {solver_explicit, "tanks", 5},
                {solver_explicit, "flowsat", 5},  {solver_implicit, "hires", 5},
                {solver_implicit, "rober", 5},    {solver_implicit, "medakzo", 5},
                {solver_implicit, "chemakzo", 5}, {solver_implicit, "transamp", 4},
                {solver_implicit, "nand", 3},     {solver_implicit, "fekete", 4}};
    for (int k = 0; k < COUNT(rows); k++) {
        const struct solve_result *result = solve_by(
            rows[k].solver, load_prob(builtin_prob(rows[k].problem), NULL), options_for("", 1e-7));
        if (result->status != RUN_OK || result->warnings.count || !(result->mescd > rows[k].mescd))
            fail_msg("%s: mescd %g. %s%s", rows[k].problem, result->mescd, result->failure.message,
                     result->warnings.items[0].message);
        assert_true(result->stats.accepted > 0 && result->stats.steps >= result->stats.accepted);
        assert_int_equal(result->stats.lu,
                         rows[k].solver == solver_implicit ? result->stats.steps : 0);
    }
}

EQUATIONS(rotation, f[0] = y[1], f[1] = -y[0])
MATRIX(rotation_jacobian, A(0, 1) = 1, A(1, 0) = -1)
EVENTS(falls_below, g[0] = y[0] + 0.5)

static struct small_problem circle(double tend)
{
    return (struct small_problem){
        .neqn = 2, .tend = tend, .y0 = {1, 0}, .feval = rotation, .jeval = rotation_jacobian};
}

static void examples_get_events_and_output_in_both_directions(void **state)
{
    for (int k = 0; k < 4; k++) {
        double sign = k % 2 ? -1 : 1;
        struct small_problem p = circle(5 * sign);
        p.nevents = 1;
        p.geval = falls_below;
        struct solve_options options = options_for("", 1e-8);
        options.plot_count = PLOT_DEFAULT;
        options.t_out = (double[]){1.234 * sign};
        options.t_out_count = 1;
        const struct solve_result *result =
            solve_by(k / 2 ? solver_implicit : solver_explicit, load_small(&p), options);
        assert_clean(result);
        assert_int_equal(result->event_index, 1);
        assert_near(result->t, sign * 2 * M_PI / 3, 1e-6);
        assert_near(result->output.y[0], cos(1.234), 1e-6);
        assert_true(result->plot.point_count > 100);
    }
}

enum { HEUN_STEPS = 100 };

/* Heeds no return value, and lets rounding errors gather in t. */
static int careless_heun(const ivp_problem *p, ivp_run *run)
{
    double h = (run->tend - run->t) / HEUN_STEPS, k1[2], k2[2], y[2], jacobian[4];
    p->jeval(2, 2, run->t, run->y, NULL, jacobian);
    for (int step = 0; step < HEUN_STEPS; step++) {
        p->feval(2, run->t, run->y, NULL, k1);
        assert_true(k1[0] == jacobian[2] * run->y[1]);
        for (int i = 0; i < 2; i++)
            y[i] = run->y[i] + h * k1[i];
        p->feval(2, run->t + h, y, NULL, k2);
        for (int i = 0; i < 2; i++)
            run->y[i] += h / 2 * (k1[i] + k2[i]);
        run->t += h;
        ivp_accept(run);
    }
    return 0;
}

static void counts_the_solvers_own_calls_alone(void **state)
{
    struct small_problem p = circle(-0.7);
    p.ndisc = 1;
    p.tdisc[0] = -0.3;
    struct solve_options options = options_for("", 1e-6);
    options.plot_count = PLOT_DEFAULT;
    const struct solve_result *result = solve_by(careless_heun, load_small(&p), options);
    assert_clean(result);
    assert_near(result->y[1], sin(0.7), 1e-5);
    assert_int_equal(result->stats.accepted, 2 * HEUN_STEPS);
    assert_int_equal(result->stats.f_evals, 4 * HEUN_STEPS);
    assert_int_equal(result->stats.jac_evals, 2);
}

static volatile sig_atomic_t interrupt;
static int misdeed;

enum {
    SHORT,
    BEYOND,
    NOT_FINITE,
    GIVES_UP,
    REJECTS,
    LINGERS,
    NO_FACTORS,
    BAD_SLOT,
    GREEDY,
    NEVER_STEPS
};

static int misbehaving(const ivp_problem *p, ivp_run *run)
{
    double f[2];
    run->t = misdeed == SHORT ? 0.5 : misdeed == BEYOND ? 1.5 : run->tend;
    run->y[1] = misdeed == NOT_FINITE ? NAN : 0;
    if (misdeed == GIVES_UP)
        return ivp_give_up(run, "out of ideas");
    if (misdeed == NO_FACTORS)
        ivp_backsolve(run, 0, run->y);
    if (misdeed == GREEDY)
        ivp_work(run, SIZE_MAX / 4);
    if (misdeed == BAD_SLOT)
        ivp_factor(run, IVP_SLOTS, 1);
    for (int k = 0; k < 1000000; k++) {
        if (misdeed == REJECTS)
            ivp_reject(run);
        else if (misdeed == LINGERS)
            ivp_accept(run);
        else if (misdeed == NEVER_STEPS)
            interrupt = p->feval(2, 0, run->y, NULL, f) == 0;
    }
    return 0;
}

static void a_solver_that_breaks_the_rules_fails(void **state)
{
    static const struct {
        enum failure_code code;
        const char *message;
    } expected[] = {[SHORT] = {FAIL_SOLVER_FAILED, "without reaching the end"},
                    [BEYOND] = {FAIL_SOLVER_FAILED, "without going past"},
                    [NOT_FINITE] = {FAIL_NOT_FINITE, "y(2)"},
                    [GIVES_UP] = {FAIL_SOLVER_FAILED, "out of ideas"},
                    [REJECTS] = {FAIL_MAX_STEPS, "50 steps"},
                    [LINGERS] = {FAIL_MAX_STEPS, "50 steps"},
                    [NO_FACTORS] = {FAIL_SOLVER_FAILED, "no successful factorization"},
                    [BAD_SLOT] = {FAIL_SOLVER_FAILED, "IVP_SLOTS"},
                    [GREEDY] = {FAIL_MEMORY_LIMIT, "memory"},
                    [NEVER_STEPS] = {FAIL_TIME_LIMIT, "CPU time"}};
    struct small_problem p = circle(1);
    struct solve_request request = {load_small(&p), options_for("", 1e-6), misbehaving, &interrupt};
    request.options.max_steps = 50;
    for (misdeed = 0; misdeed < COUNT(expected); misdeed++) {
        const struct solve_result *result = solve_requested(request);
        assert_int_equal(result->status, RUN_FAILED);
        assert_contains(result->failure.message, expected[misdeed].message);
        assert_int_equal(result->failure.code, expected[misdeed].code);
        assert_true(result->stats.steps <= 51 && isfinite(result->y[1]));
    }
}

static void an_event_stops_a_solver_that_would_go_on(void **state)
{
    struct small_problem p = circle(3);
    p.nevents = 1;
    p.geval = falls_below;
    const struct solve_result *result =
        solve_by(careless_heun, load_small(&p), options_for("", 1e-6));
    assert_clean(result);
    assert_near(result->t, 2 * M_PI / 3, 1e-3);
    assert_near(result->y[0], -0.5, 1e-12);
}

/* One step with the (0, 2) Pade approximant of exp(z), which is the imaginary part of
 * 2 / (z - 1 - i). */
static int pade_step(const ivp_problem *p, ivp_run *run)
{
    double h = run->tend - run->t, *re = ivp_work(run, 2), *im = ivp_work(run, 2);
    ivp_mass_times(run, run->y, re);
    if (ivp_jacobian(run, run->t, run->y, NULL) || ivp_factor_complex(run, 3, 1 / h, 1 / h))
        return -1;
    ivp_backsolve_complex(run, 3, re, im);
    for (int i = 0; i < 2; i++)
        run->y[i] = -2 * im[i] / h;
    run->t = run->tend;
    return ivp_accept(run);
}

static void complex_linear_algebra_is_offered(void **state)
{
    struct small_problem p = circle(0.01);
    const struct solve_result *result = solve_by(pade_step, load_small(&p), options_for("", 1e-6));
    assert_clean(result);
    assert_near(result->y[0], cos(0.01), 1e-6);
    assert_near(result->y[1], -sin(0.01), 1e-6);
}

MATRIX(doubled_mass, A(0, 0) = A(1, 1) = 2)
MATRIX(unit_mass, A(0, 0) = A(1, 1) = 1)

static int euler_on_any_form(const ivp_problem *p, ivp_run *run)
{
    double f[2];
    p->feval(2, run->t, run->y, run->yprime, f);
    for (int i = 0; i < 2; i++)
        run->y[i] += (run->tend - run->t) * f[i];
    run->t = run->tend;
    ivp_accept(run);
    return 0;
}

EQUATIONS(implicit_rotation, f[0] = yprime[0] - y[1], f[1] = yprime[1] + y[0])

static void a_solver_that_takes_any_form_for_an_ode_is_told(void **state)
{
    const struct small_problem problems[] = {
        {IVP_DAE, 2, .tend = 0.01, .y0 = {1}, .yp0 = {0, -1}, .feval = rotation,
         .meval = unit_mass},
        {IVP_DAE, 2, .tend = 0.01, .y0 = {1}, .yp0 = {0, -0.5}, .feval = rotation,
         .meval = doubled_mass},
        {IVP_IDE, 2, .tend = 0.01, .y0 = {1}, .yp0 = {0, -1}, .feval = implicit_rotation}};
    for (int k = 0; k < COUNT(problems); k++) {
        const struct solve_result *result =
            solve_by(euler_on_any_form, load_small(&problems[k]), options_for("", 1e-3));
        assert_int_equal(find_warning(result, "form_ignored") != NULL, k > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(examples_reach_the_references),
        cmocka_unit_test(examples_get_events_and_output_in_both_directions),
        cmocka_unit_test(counts_the_solvers_own_calls_alone),
        cmocka_unit_test(a_solver_that_breaks_the_rules_fails),
        cmocka_unit_test(an_event_stops_a_solver_that_would_go_on),
        cmocka_unit_test(a_solver_that_takes_any_form_for_an_ode_is_told),
        cmocka_unit_test(complex_linear_algebra_is_offered)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
