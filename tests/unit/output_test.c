/* Plots, output times and events. */
#include "solvers/driver/curve.h"
#include "solvers/driver/execute.h"
#include "solvers/driver/observer.h"
#include "tests/unit/support/small_problem.h"

#include "tests/unit/support/check.h"

EQUATIONS(rotation, f[0] = y[1], f[1] = -y[0])

static struct small_problem circle(double tend)
{
    return (struct small_problem){.neqn = 2, .tend = tend, .y0 = {1, 0}, .feval = rotation};
}

static struct solve_options plotting(const char *solver, double rtol)
{
    struct solve_options options = options_for(solver, rtol);
    options.plot_count = PLOT_DEFAULT;
    return options;
}

static double accuracy_of(const struct solver_info *solver)
{
    return solver->takes_fixed_step ? 2e-2 : 2e-5;
}

static void plots_are_smooth_across_long_steps(void **state)
{
    for (int back = 0; back < 2; back++) {
        struct small_problem p = circle(back ? -20 : 20);
        FOR_EACH_SOLVER (solver, &p) {
            struct plot plot = solve_small(&p, plotting(solver->name, 1e-8))->plot;
            assert_in_range(plot.point_count, 200, 2000);
            assert_true(plot.t[0] == 0 && plot.t[plot.point_count - 1] == p.tend);
            const double *t = plot.t, *y = plot.series[0].y;
            for (int k = 1; k < plot.point_count; k++) {
                assert_true((t[k] - t[k - 1]) * p.tend > 0);
                assert_near(y[k], cos(t[k]), accuracy_of(solver));
                assert_near((y[k] + y[k - 1]) / 2, cos((t[k] + t[k - 1]) / 2),
                            2e-3 + accuracy_of(solver));
            }
        }
    }
}

static void plots_suit_logarithmic_time(void **state)
{
    const struct solve_result *result = solve_builtin("rober", plotting("radau", 1e-4));
    struct plot plot = result->plot;
    for (int k = 2; k < plot.point_count; k++)
        assert_true(plot.t[k - 1] < 1e-6 || plot.t[k] < 1.4 * plot.t[k - 1]);
    assert_int_equal(plot.step_count, result->stats.accepted);
    for (int k = 1; k < plot.step_count; k++)
        assert_near(plot.step_h[k], plot.step_t[k] - plot.step_t[k - 1], 1e-12 * plot.step_t[k]);
}

static void thinning_keeps_peaks_among_millions_of_points(void **state)
{
    enum { POINTS = 2000000, SPIKE_EVERY = 39989, KEPT = 1000 };
    uint64_t seed = 1;
    struct curve *curve = curve_new(solving_arena(), 2, KEPT);
    for (int k = 0; k < POINTS; k++) {
        double noise = random_unit(&seed);
        curve_add(curve, k, (double[]){k % SPIKE_EVERY == 777 ? 5 : noise, k == 123456 ? -9 : 0});
    }
    int count = curve_finish(curve), spikes = 0, dips = 0;
    const double *t = curve_times(curve, 1, solving_arena());
    const double *first = curve_series(curve, 0, solving_arena());
    const double *second = curve_series(curve, 1, solving_arena());
    assert_in_range(count, KEPT / 2, KEPT);
    assert_true(t[0] == 0 && t[count - 1] == POINTS - 1);
    for (int k = 1; k < count; k++) {
        assert_between(t[k] - t[k - 1], 1, POINTS / 100.0);
        spikes += first[k] == 5;
        dips += second[k] == -9;
    }
    assert_int_equal(spikes, POINTS / SPIKE_EVERY);
    assert_int_equal(dips, 1);
}

static void any_number_of_plot_points_is_kept_to(void **state)
{
    struct small_problem p = circle(300);
    struct solve_options options = plotting("radau5", 1e-6);
    for (options.plot_points = 2; options.plot_points < 40; options.plot_points += 3) {
        struct plot plot = solve_small(&p, options)->plot;
        assert_in_range(plot.point_count, 2, options.plot_points);
        assert_true(plot.t[0] == 0 && plot.t[plot.point_count - 1] == 300);
    }
}

static void output_times_come_in_the_order_asked_for(void **state)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        struct small_problem p = circle(3 * sign);
        p.ndisc = 1;
        p.tdisc[0] = sign;
        double times[] = {2.5 * sign, 0, 3 * sign, sign, 0.1 * sign, 2.5 * sign};
        FOR_EACH_SOLVER (solver, &p) {
            struct solve_options options = options_for(solver->name, 1e-8);
            options.t_out = times;
            options.t_out_count = COUNT(times);
            struct output output = solve_small(&p, options)->output;
            assert_int_equal(output.count, COUNT(times));
            assert_memory_equal(output.t, times, sizeof times);
            for (int k = 0; k < output.count; k++)
                assert_near(output.y[2 * k + 1], -sin(times[k]), accuracy_of(solver));
        }
    }
}

EQUATIONS(stiff_sine, f[0] = cos(t) + 1e7 * (sin(t) - y[0]))

static void output_times_are_accurate_within_the_long_steps_of_a_stiff_problem(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 10, .feval = stiff_sine};
    double times[] = {0.3, 1.7, 1.7 + 1e-15, 2.9, 4.4, 6.1, 7.3, 8.8, 9.9};
    FOR_EACH_SOLVER (solver, &p) {
        struct solve_options options = options_for(solver->name, 1e-7);
        options.t_out = times;
        options.t_out_count = COUNT(times);
        options.max_steps = 5000;
        const struct solve_result *result = solve_small(&p, options);
        assert_true(result->status == RUN_OK || solver->takes_fixed_step || !result->stats.lu);
        for (int k = 0; result->status == RUN_OK && k < COUNT(times); k++)
            assert_near(result->output.y[k], sin(times[k]), 2e-6);
    }
}

/* The first starts at zero, and the third changes sign just before the second. */
EVENTS(three_events, g[0] = y[1], g[1] = y[0] + 0.501, g[2] = -0.5 - y[0])

static void the_earliest_event_ends_the_run(void **state)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        struct small_problem p = circle(10 * sign);
        p.nevents = 3;
        p.geval = three_events;
        FOR_EACH_SOLVER (solver, &p) {
            struct solve_options options = plotting(solver->name, 1e-8);
            options.t_out = (double[]){3 * sign, 2 * sign};
            options.t_out_count = 2;
            const struct solve_result *result = solve_small(&p, options);
            assert_solved(result);
            assert_int_equal(result->event_index, 3);
            assert_near(result->t, sign * 2 * M_PI / 3, accuracy_of(solver));
            assert_near(result->y[0], -0.5, 1e-13);
            assert_true(result->plot.t[result->plot.point_count - 1] == result->t);
            assert_true(result->output.count == 1 && result->output.t[0] == 2 * sign);
            assert_near(result->output.y[0], cos(2), accuracy_of(solver));
        }
    }
}

EQUATIONS(steady_rise, f[0] = 1)
EVENTS(narrow_window, g[0] = (y[0] - 6) * (y[0] - 6.1))
EVENTS(undefined_later, g[0] = 1 + sqrt(3 - t))

static void events_within_one_step_and_faulty_ones(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 10, .feval = steady_rise, .nevents = 1};
    p.geval = narrow_window;
    FOR_EACH_SOLVER (solver, &p)
        assert_near(solve_small(&p, options_for(solver->name, 1e-6))->t, 6, 1e-6);
    p.geval = undefined_later;
    assert_contains(solve_small(&p, options_for("radau5", 1e-6))->failure.message, "g(1)");
    p.nevents = 2;
    assert_contains(solve_small(&p, options_for("radau5", 1e-6))->failure.message, "g(2)");
}

static void flowsat_stops_at_saturation(void **state)
{
    assert_near(solve_builtin("flowsat", options_for("radau5", 1e-9))->t, 2.30688823, 1e-6);
}

/* Fails in the second interval with nonsense, and then starts over with exact steps. */
static void wavering(void *attempts, struct integration *run)
{
    bool first_try = *(int *)attempts == 0;
    step_accepted(run, run->tend, (double[]){first_try ? -1 : run->tend}, (struct dense_output){0});
    if (first_try && run->t == 2) {
        integration_give_up(run, REJECTED_NEWTON);
        ++*(int *)attempts;
        integration_start_over(run);
    }
}

static void *create_counter(struct integration *run)
{
    return ARENA_NEW(run->arena, int, 1);
}

static void starting_over_forgets_all_but_the_cost(void **state)
{
    struct small_problem p = {.neqn = 1, .tend = 2, .ndisc = 1, .tdisc = {1}, .feval = steady_rise};
    struct solve_request request = {.problem = load_small(&p), .options = plotting("radau5", 1e-6)};
    struct run_plan plan = {.request = &request,
                            .options = request.options,
                            .def = request.problem->def,
                            .n = 1,
                            .direction = 1,
                            .y0 = p.y0,
                            .yp0 = p.yp0,
                            .arena = solving_arena()};
    struct failure failure;
    assert_true(plan_settle_options(&plan, &failure) && plan_settle_tolerances(&plan, &failure));
    plan.method = &(struct method){.create = create_counter, .integrate = wavering};
    const struct integration *run = execute(&plan);
    assert_true(!run->failure.code && run->y[0] == 2 && run->stats.steps == 4);
    struct plot plot = observer_plot(run->observer);
    assert_int_equal(plot.point_count, 3);
    assert_memory_equal(plot.series[0].y, ((double[]){0, 1, 2}), 3 * sizeof(double));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plots_are_smooth_across_long_steps),
        cmocka_unit_test(plots_suit_logarithmic_time),
        cmocka_unit_test(thinning_keeps_peaks_among_millions_of_points),
        cmocka_unit_test(any_number_of_plot_points_is_kept_to),
        cmocka_unit_test(output_times_come_in_the_order_asked_for),
        cmocka_unit_test(output_times_are_accurate_within_the_long_steps_of_a_stiff_problem),
        cmocka_unit_test(the_earliest_event_ends_the_run),
        cmocka_unit_test(events_within_one_step_and_faulty_ones),
        cmocka_unit_test(flowsat_stops_at_saturation),
        cmocka_unit_test(starting_over_forgets_all_but_the_cost)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
