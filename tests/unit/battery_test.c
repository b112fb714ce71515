/* One battery over all solvers, on small problems with known answers. Each case runs as a test of
 * its own for each solver that fits its problem. */
#include "solvers/methods/methods.h"
#include "tests/unit/support/battery_problems.h"

#include <stdio.h>
#include <string.h>

#include "tests/unit/support/check.h"

/* The observed order lies between these. Those of varying order have only a lower bound, and pside
 * iterates only as far as its error estimate of order 5 asks. */
static const struct expectation {
    const char *solver;
    double least_order, most_order;
    bool is_explicit;
} expectations[] = {{"auto", 5, INFINITY, false},     {"radau5", 4.5, 5.5, false},
                    {"radau", 5, INFINITY, false},    {"pside", 4.5, 7.5, false},
                    {"mebdfdae", 5, INFINITY, false}, {"mebdfi", 5, INFINITY, false},
                    {"gamd", 5, INFINITY, false},     {"bimd", 6, INFINITY, false},
                    {"vode", 4, 6.5, false},          {"dassl", 4, 6.5, false},
                    {"dopri5", 4.5, 6.5, true},       {"rodas", 4.5, 6, false},
                    {"euler", 0.9, 1.1, true},        {"implicit-euler", 0.9, 1.1, false}};

/* One case for one solver. The error is what its answers may have at options.rtol. */
struct subject {
    const struct solver_info *solver;
    struct small_problem problem;
    struct solve_options options;
    double error;
};

static struct expectation expected_of(const struct subject *subject)
{
    for (int k = 0; k < COUNT(expectations); k++)
        if (strcmp(expectations[k].solver, subject->solver->name) == 0)
            return expectations[k];
    fail_msg("%s has no entry in the expectations", subject->solver->name);
    return expectations[0];
}

/* The largest error, where each level of index is excused a factor of 100. */
static double error_at(const struct subject *subject, double t, const double *y)
{
    const struct small_problem *problem = &subject->problem;
    double exact[CHAIN_LENGTH], error = 0;
    problem->solut(problem->neqn, t, exact);
    for (int i = 0; i < problem->neqn; i++) {
        int index = i < SMALL && problem->index[i] > 1 ? problem->index[i] : 1;
        double miss = fabs(y[i] - exact[i]) / pow(100, index - 1);
        error = miss <= error || isnan(error) ? error : miss;
    }
    return error;
}

static const struct solve_result *solve_to_end(const struct subject *subject)
{
    const struct solve_result *result = solve_small(&subject->problem, subject->options);
    assert_solved(result);
    assert_near(result->t, subject->problem.tend, 0);
    return result;
}

static const struct solve_result *solve_rightly(const struct subject *subject)
{
    const struct solve_result *result = solve_to_end(subject);
    assert_between(error_at(subject, result->t, result->y), 0, subject->error);
    return result;
}

static void finds_the_answer(void **state)
{
    solve_rightly(*state);
}

/* Compares how fast the digits and the logarithm of the steps grow as the tolerance tightens. */
static void converges_with_its_order(void **state)
{
    struct subject *subject = *state;
    bool is_euler = subject->solver->takes_fixed_step;
    double digits_slope = 0, steps_slope = 0;
    for (int k = -8; k <= 8; k++) {
        subject->options.rtol = pow(10, is_euler ? -6 - k / 16.0 : -8 - k / 3.0);
        const struct solve_result *result = solve_to_end(subject);
        digits_slope -= k * log(error_at(subject, result->t, result->y));
        steps_slope += k * log((double)result->stats.accepted);
    }
    double order = steps_slope > 0 ? digits_slope / steps_slope : INFINITY;
    assert_between(digits_slope, 0, INFINITY);
    assert_between(order, expected_of(subject).least_order, expected_of(subject).most_order);
}

static void stiffness_costs_little_or_is_reported(void **state)
{
    struct subject *subject = *state;
    subject->options.max_steps = subject->solver->takes_fixed_step ? 20000 : 1000;
    if (expected_of(subject).is_explicit)
        assert_int_equal(solve_small(&subject->problem, subject->options)->status, RUN_FAILED);
    else
        solve_rightly(subject);
}

static void variables_come_in_any_order(void **state)
{
    struct subject *subject = *state;
    const struct small_problem ordered = subject->problem;
    uint64_t seed = 1;
    solve_rightly(subject);
    for (int round = 0; round < 6; round++) {
        subject->problem = shuffled(&ordered, &seed);
        solve_rightly(subject);
    }
}

/* A misread band would still give the right answer, but at many times the cost. */
static void band_agrees_with_full_storage(void **state)
{
    struct subject *subject = *state;
    const struct solve_result *full = solve_rightly(subject);
    double steps = (double)full->stats.steps;
    subject->problem = chain_in_bands(&subject->problem);
    for (int by_differences = 0; by_differences < 2; by_differences++) {
        const struct solve_result *result = solve_rightly(subject);
        assert_clean(result);
        if (strcmp(result->method, full->method) == 0) /* auto chooses anew without jeval */
            assert_between(result->stats.steps, steps / 1.4, steps * 1.4);
        subject->problem.jeval = NULL;
    }
}

static const struct solve_result *solve_with_output(struct subject *subject)
{
    enum { TIMES = 60 };
    const struct small_problem *problem = &subject->problem;
    double *times = ARENA_NEW(solving_arena(), double, TIMES);
    uint64_t seed = 2;
    for (int k = 0; k < TIMES; k++)
        times[k] = problem->t0 + (problem->tend - problem->t0) * (1 + random_unit(&seed)) / 2;
    times[0] = problem->tend;
    times[1] = problem->t0;
    subject->options.t_out = times;
    subject->options.t_out_count = TIMES;
    const struct solve_result *result = solve_rightly(subject);
    assert_int_equal(result->output.count, TIMES);
    for (int k = 0; k < TIMES; k++)
        assert_between(error_at(subject, times[k], &result->output.y[(size_t)k * problem->neqn]), 0,
                       10 * subject->error);
    return result;
}

static void is_right_between_steps(void **state)
{
    solve_with_output(*state);
}

static void output_leaves_the_steps_alone(void **state)
{
    const struct solve_result *plain = solve_rightly(*state), *dense = solve_with_output(*state);
    assert_int_equal(dense->stats.steps, plain->stats.steps);
    assert_memory_equal(dense->y, plain->y, plain->neqn * sizeof(double));
}

EVENTS(never_then_a_third_of_a_turn, g[0] = y[0] + 2, g[1] = y[0] + 0.5)

static void stops_at_the_first_event(void **state)
{
    struct subject *subject = *state;
    subject->problem.nevents = 2;
    subject->problem.geval = never_then_a_third_of_a_turn;
    const struct solve_result *result = solve_small(&subject->problem, subject->options);
    assert_solved(result);
    assert_int_equal(result->event_index, 2);
    assert_near(result->y[0], -0.5, 1e-9);
    assert_near(fabs(result->t), 2 * M_PI / 3, 10 * subject->error);
}

static void heeds_hmax(void **state)
{
    struct subject *subject = *state;
    subject->options.rtol = 1e-2;
    subject->options.h0 = 1;
    subject->options.hmax = 0.013;
    subject->options.plot_count = PLOT_DEFAULT;
    const struct solve_result *result = solve_to_end(subject);
    double fewest = fabs(subject->problem.tend - subject->problem.t0) / subject->options.hmax;
    assert_between(result->stats.accepted, fewest, 1.2 * fewest);
    assert_between(result->plot.step_count, fewest, INFINITY);
    for (int k = 0; k < result->plot.step_count; k++)
        assert_between(fabs(result->plot.step_h[k]), 0, subject->options.hmax * (1 + 1e-9));
}

/* What stands between a solver and the equations in the remaining cases. */
static struct gate {
    ivp_function *feval;
    double earliest, latest; /* of the times seen */
    double barrier, advance; /* later times are refused, and each refusal moves the barrier */
    bool gives_nan;
    int refusals;
} gate;

static int gated(int neqn, double t, const double *y, const double *yprime, double *f)
{
    gate.earliest = fmin(gate.earliest, t);
    gate.latest = fmax(gate.latest, t);
    int status = gate.feval(neqn, t, y, yprime, f);
    if (t <= gate.barrier)
        return status;
    gate.barrier += gate.advance;
    gate.refusals++;
    f[0] = NAN;
    return gate.gives_nan ? 0 : -1;
}

static void put_gate(struct subject *subject, double barrier, double advance, bool gives_nan)
{
    ivp_function *feval = subject->problem.feval == gated ? gate.feval : subject->problem.feval;
    gate = (struct gate){feval, INFINITY, -INFINITY, barrier, advance, gives_nan, 0};
    subject->problem.feval = gated;
}

static void stays_inside_the_interval(void **state)
{
    struct subject *subject = *state;
    double t0 = subject->problem.t0, tend = subject->problem.tend;
    subject->options.h0 = 100;
    put_gate(subject, INFINITY, 0, false);
    solve_rightly(subject);
    assert_near(t0 < tend ? gate.earliest : gate.latest, t0, 0);
    if (!method_of(subject->solver)->looks_ahead)
        assert_between(t0 < tend ? gate.latest : gate.earliest, fmin(t0, tend), fmax(t0, tend));
}

static void recovers_from_refusals(void **state)
{
    for (int gives_nan = 0; gives_nan < 2; gives_nan++) {
        put_gate(*state, 0.3, 0.7, gives_nan);
        solve_rightly(*state);
        assert_between(gate.refusals, 4, INFINITY);
    }
}

static void gives_up_at_a_wall(void **state)
{
    struct subject *subject = *state;
    for (int gives_nan = 0; gives_nan < 2; gives_nan++) {
        put_gate(subject, 1.3, 0, gives_nan);
        const struct solve_result *result = solve_small(&subject->problem, subject->options);
        assert_int_equal(result->status, RUN_FAILED);
        assert_int_equal(result->failure.code, gives_nan ? FAIL_NOT_FINITE : FAIL_STEP_TOO_SMALL);
        assert_between(result->t, 1.299, 1.3);
        assert_between(error_at(subject, result->t, result->y), 0, subject->error);
        assert_between(gate.refusals, 1, 2000);
    }
}

/* Doubles near 2^54 are 4 apart, and the solution turns in 2 pi. */
static void gives_up_where_time_is_too_coarse(void **state)
{
    struct subject *subject = *state;
    subject->problem.t0 = 0x1p54;
    subject->problem.tend = 0x1p54 + 4000;
    subject->problem.solut = NULL;
    const struct solve_result *result = solve_small(&subject->problem, subject->options);
    assert_int_not_equal(result->status, RUN_OK);
    assert_contains(result->failure.message, " ");
    assert_between(result->stats.steps, 0, 2000);
}

static const struct battery_case {
    CMUnitTestFunction test;
    const struct small_problem *problem;
    bool backward;
    const char *name;
} cases[] = {
#define FORWARD(test, problem)                                                                     \
    {                                                                                              \
        test, &(problem), false, #test ":" #problem                                                \
    }
#define BACKWARD(test, problem)                                                                    \
    {                                                                                              \
        test, &(problem), true, #test ":" #problem ":backward"                                     \
    }
#define BOTH_WAYS(test, problem) FORWARD(test, problem), BACKWARD(test, problem)
    FORWARD(converges_with_its_order, coupled_waves),
    FORWARD(stiffness_costs_little_or_is_reported, stiff_decay),
    BOTH_WAYS(finds_the_answer, singular_mass),
    BOTH_WAYS(variables_come_in_any_order, wheel_of_index_2),
    BOTH_WAYS(variables_come_in_any_order, wheel_of_index_3),
    BOTH_WAYS(is_right_between_steps, implicit_equation),
    FORWARD(band_agrees_with_full_storage, chain),
    FORWARD(band_agrees_with_full_storage, chain_with_mass),
    BOTH_WAYS(is_right_between_steps, square_wave),
    BOTH_WAYS(is_right_between_steps, kinked_constraint),
    BOTH_WAYS(is_right_between_steps, jumping_constraint),
    BOTH_WAYS(output_leaves_the_steps_alone, orbit),
    FORWARD(output_leaves_the_steps_alone, singular_mass),
    FORWARD(is_right_between_steps, wheel_of_index_3),
    BOTH_WAYS(stops_at_the_first_event, orbit),
    FORWARD(stops_at_the_first_event, wheel_of_index_3),
    BOTH_WAYS(heeds_hmax, orbit),
    FORWARD(heeds_hmax, singular_mass),
    BOTH_WAYS(stays_inside_the_interval, orbit),
    FORWARD(stays_inside_the_interval, singular_mass),
    FORWARD(stays_inside_the_interval, implicit_equation),
    FORWARD(recovers_from_refusals, orbit),
    FORWARD(recovers_from_refusals, singular_mass),
    FORWARD(recovers_from_refusals, implicit_equation),
    FORWARD(gives_up_at_a_wall, orbit),
    FORWARD(gives_up_at_a_wall, singular_mass),
    FORWARD(gives_up_where_time_is_too_coarse, orbit),
};

static struct CMUnitTest test_of(const struct battery_case *which, const struct solver_info *solver)
{
    enum { NAME_SIZE = 128 };
    char *name = ARENA_NEW(solving_arena(), char, NAME_SIZE);
    snprintf(name, NAME_SIZE, "%s:%s", solver->name, which->name);
    struct subject *subject = ARENA_NEW(solving_arena(), struct subject, 1);
    *subject = (struct subject){
        .solver = solver,
        .problem = which->backward ? mirrored(which->problem) : *which->problem,
        .options = options_for(solver->name, solver->takes_fixed_step ? 1e-7 : 1e-8),
        .error = solver->takes_fixed_step ? 2e-2 : 1e-5};
    return (struct CMUnitTest){.name = name, .test_func = which->test, .initial_state = subject};
}

int main(void)
{
    size_t count = 0, solvers = 0;
    while (solver_infos[solvers].name)
        solvers++;
    struct CMUnitTest *tests =
        ARENA_NEW(solving_arena(), struct CMUnitTest, solvers * COUNT(cases));
    for (int k = 0; k < COUNT(cases); k++)
        FOR_EACH_SOLVER (solver, cases[k].problem)
            tests[count++] = test_of(&cases[k], solver);
    return _cmocka_run_group_tests("battery", tests, count, NULL, NULL) != 0;
}
