#include "solvers/solve.h"

#include "solvers/checks/checks.h"
#include "solvers/driver/execute.h"
#include "solvers/driver/observer.h"
#include "solvers/driver/score.h"
#include "solvers/driver/verify.h"
#include "solvers/methods/methods.h"

#include <stdio.h>
#include <string.h>

/* What the published runs lose against their tolerance, in index 1 variables, is under 5 digits. */
static const double MOST_DIGITS_LOST = 5, MOST_DIGITS_LOST_BY_EULER = 2;
/* Some published references have little more, so a score above this proves no fault. */
static const double DIGITS_OF_ANY_REFERENCE = 5;

static bool is_euler(const struct run_plan *plan)
{
    return plan->solver && plan->solver->takes_fixed_step;
}

static void name_solver(const struct run_plan *plan, struct solve_result *result)
{
    snprintf(result->solver, sizeof result->solver, "%s",
             plan->solver ? plan->solver->name : "user");
    result->rtol = plan->options.rtol;
    result->atol = plan->options.atol;
    result->h0 = plan->options.h0;
}

static bool prepare(struct run_plan *plan, struct solve_result *result)
{
    struct failure *failure = &result->failure;
    if (!plan_settle_options(plan, failure))
        return false;
    name_solver(plan, result);
    if (read_initial_values(plan, failure) && plan_settle_tolerances(plan, failure) &&
        check_start(plan, failure))
        return true;
    /* These are faults of the values rather than of the request: a run that fails at once. */
    if (failure->code == FAIL_NOT_FINITE || failure->code == FAIL_INCONSISTENT) {
        result->status = RUN_FAILED;
        result->y = plan->y0;
        result->t = failure->t = plan->def.t0;
        failure->has_t = true;
    }
    return false;
}

static void record(const struct integration *run, struct solve_result *result)
{
    result->status = run->failure.code ? RUN_FAILED : RUN_OK;
    result->t = plan_user_time(run->plan, run->t);
    result->y = run->y;
    result->event_index = run->event_index;
    result->stats = run->stats;
    result->repeats = 1;
    memcpy(result->method, run->method_note, sizeof result->method);
    result->plot = observer_plot(run->observer);
    result->output = observer_output(run->observer);
    result->failure = run->failure.code ? diagnose(run) : run->failure;
}

static bool mend_matrices_at_end(struct run_plan *plan, const struct integration *run)
{
    if (run->t == plan_start(plan) || run->failure.code == FAIL_MEMORY_LIMIT)
        return false;
    struct arena *arena = child_arena(plan->arena);
    struct state end = state_of_run(run, arena);
    bool mended = mend_matrices(plan, &end, arena);
    arena_release(arena);
    return mended;
}

/* Variables of higher index cannot be started afresh in mid-run, and Euler's methods are set beside
 * a better run anyway. */
static bool can_find_stalls(const struct run_plan *plan)
{
    for (int i = 0; i < plan->n; i++)
        if (plan->true_index[i] > 1)
            return false;
    return !is_euler(plan);
}

/* auto solves again. A named solver's result stays its own, with a warning. */
static const struct integration *mend_stall(struct run_plan *plan, const struct integration *run)
{
    struct stall stall = plan->is_wary ? (struct stall){0} : find_stall(run);
    if (!stall.component)
        return run;
    if (plan->method == &method_auto) {
        plan->is_wary = true;
        struct integration *again = execute(plan);
        stats_add(&again->stats, &run->stats);
        snprintf(again->method_note, sizeof again->method_note,
                 "%.120s (misled where stiffness switches off, at t = %.4g), then wary radau",
                 run->method_note, stall.t);
        return again;
    }
    bool shows = plan->options.t_out_count || (plan->options.plot_count && stall.is_visible);
    if (!shows && stall_has_healed(run))
        return run;
    warn_user(plan->warnings, "stiffness_lost",
              "The result is not to be trusted. The stiffness of an equation switches off before "
              "t = %.6g, as at a diode or a contact, and the solver went on with its old Jacobian: "
              "%s is %.8g there where it should be %.8g. Use auto, which guards against this.",
              stall.t, component_phrase(plan, stall.component - 1).text, stall.value,
              stall.right_value);
    return run;
}

/* Integrates, and again if the run shows a fault that the plan can be mended for. */
static const struct integration *integrate_checked(struct run_plan *plan)
{
    plan->keeps_track = can_find_stalls(plan);
    const struct integration *run = execute(plan);
    if (mend_matrices_at_end(plan, run) && run->failure.code != FAIL_TIME_LIMIT)
        run = execute(plan);
    int warnings_before = plan->warnings->count;
    if (!run->failure.code)
        run = mend_stall(plan, run);
    struct missed_pulse pulse = {0};
    if (!run->failure.code && plan->warnings->count == warnings_before) /* a stall looks like one */
        pulse = find_missed_pulse(run);
    if (pulse.hmax > 0) {
        warn_user(plan->warnings, "pulse_missed",
                  "f has a short pulse near t = %.6g, which the solver stepped over. %s hmax = "
                  "%.3g. Declare the ends of the pulse as restart points, or set hmax below its "
                  "width.",
                  pulse.t,
                  plan_takes_hmax(plan) ? "The run was repeated with"
                                        : "The result is wrong: the pulse shows with",
                  pulse.hmax);
        if (plan_takes_hmax(plan)) {
            plan->options.hmax = pulse.hmax;
            run = execute(plan);
            if (!run->failure.code)
                run = mend_stall(plan, run);
        }
    }
    return run;
}

/* On a stiff problem an implicit method may take steps far too long for its dense output. So the
 * values for t_out come from a second run, whose steps end at those times. */
static void sharpen_output(const struct run_plan *plan, struct solve_result *result)
{
    struct output *output = &result->output;
    if (!output->count || !result->stats.lu || !plan->solver || is_euler(plan))
        return;
    for (int i = 0; i < plan->n; i++)
        if (plan->true_index[i] > 1) /* where a short step does more harm than good */
            return;
    struct arena *arena = child_arena(plan->arena);
    struct run_plan landing = plan_variant(plan, NULL, arena);
    landing.lands_on_output = true;
    landing.options.t_out = output->t;
    landing.options.t_out_count = output->count;
    struct output sharp = observer_output(execute(&landing)->observer);
    for (size_t k = 0; sharp.count == output->count && k < (size_t)sharp.count; k++)
        if (output->t[k] != result->t)
            memcpy(output->y + k * plan->n, sharp.y + k * plan->n, plan->n * sizeof(double));
    arena_release(arena);
}

static void repeat_for_time(const struct run_plan *plan, struct solve_result *result)
{
    double first = result->stats.cpu_seconds, total = first, fastest = first, slowest = first;
    int count = 1;
    while (count < plan->options.repeats && total + total / count <= plan->options.repeat_seconds) {
        struct arena *arena = child_arena(plan->arena);
        struct run_plan again = plan_variant(plan, NULL, arena);
        const struct integration *run = execute(&again);
        double seconds = run->failure.code ? NAN : run->stats.cpu_seconds;
        arena_release(arena);
        if (isnan(seconds))
            break;
        count++;
        total += seconds;
        fastest = fmin(fastest, seconds);
        slowest = fmax(slowest, seconds);
    }
    result->repeats = count;
    result->stats.cpu_seconds =
        count >= 3 ? (total - fastest - slowest) / (count - 2) : total / count;
}

/* `trusted` is the number of digits up to which the truth can be relied on. */
static void judge_accuracy(const struct run_plan *plan, const double *y, const double *truth,
                           double trusted)
{
    struct worst_digits worst = score_index_one(plan, y, truth);
    double asked = -log10(plan->options.rtol), lost = asked - worst.digits;
    bool poor = lost > (is_euler(plan) ? MOST_DIGITS_LOST_BY_EULER : MOST_DIGITS_LOST) ||
                (worst.digits < 0.3 && lost > MOST_DIGITS_LOST / 2);
    if (!poor || worst.digits >= trusted)
        return;
    const char *advice = "The problem magnifies errors, or the reference is not its own. Tighten "
                         "rtol and atol, or try another solver.";
    if (is_euler(plan))
        advice = plan->options.h > 0
                     ? "A fixed step heeds no tolerance: take a smaller h, or use auto."
                     : "Euler's methods bound only the error of each step, and those errors add "
                       "up. Use auto for accuracy.";
    warn_user(plan->warnings, "low_accuracy",
              "The run is far less accurate than rtol = %.3g suggests: %s is %.8g where it should "
              "be %.8g, which is %.1f correct digits. %s",
              plan->options.rtol, component_phrase(plan, worst.component).text, y[worst.component],
              truth[worst.component], fmax(worst.digits, 0), advice);
}

/* Euler's methods have no control of the final error, so they are always set beside a better run.
 */
static void judge_euler(const struct run_plan *plan, const struct solve_result *result)
{
    const struct integration *better = verify_roughly(plan);
    if (!better->failure.code)
        judge_accuracy(plan, result->y, better->y, DIGITS_OF_ANY_REFERENCE + 1);
    else
        warn_user(
            plan->warnings, "low_accuracy",
            "The result is doubtful, since a more accurate solver does not get as far. %.380s",
            diagnose(better).message);
}

static void assess(const struct integration *run, struct solve_result *result)
{
    const struct run_plan *plan = run->plan;
    score_result(plan, result);
    const double *estimate =
        plan->options.verify ? verify_solution(run, &result->verification) : NULL;
    if (estimate)
        judge_accuracy(plan, result->y, estimate, INFINITY);
    else if (result->reference)
        judge_accuracy(plan, result->y, result->reference,
                       result->reference_estimated ? 2 : DIGITS_OF_ANY_REFERENCE + is_euler(plan));
    else if (is_euler(plan))
        judge_euler(plan, result);
}

static void solve_once(struct run_plan *plan, struct solve_result *result)
{
    if (!prepare(plan, result))
        return;
    const struct integration *run = integrate_checked(plan);
    record(run, result);
    if (run->failure.code != FAIL_MEMORY_LIMIT)
        check_negative_values(run);
    if (result->status != RUN_OK)
        return;
    sharpen_output(plan, result);
    repeat_for_time(plan, result);
    assess(run, result);
}

static void solve_twice(struct run_plan *plan, struct solve_result *result)
{
    struct solve_request request = *plan->request;
    request.user_solver = NULL;
    plan->request = arena_copy(plan->arena, &request, 1, sizeof request);
    snprintf(plan->options.solver, sizeof plan->options.solver, "radau");
    plan->options.h = NAN;
    if (!prepare(plan, result))
        return;
    result->status = RUN_FAILED;
    const struct integration *run = verify_reference(plan, &result->verification, &result->failure);
    if (run && mend_matrices_at_end(plan, run))
        run = verify_reference(plan, &result->verification, &result->failure);
    if (!run)
        return;
    name_solver(run->plan, result);
    record(run, result);
}

static void guarded(void (*solve)(struct run_plan *, struct solve_result *),
                    const struct solve_request *request, struct arena *arena,
                    struct solve_result *result)
{
    const ivp_problem *def = &request->problem->def;
    *result = (struct solve_result){.neqn = def->neqn,
                                    .t = NAN,
                                    .scd = NAN,
                                    .mescd = NAN,
                                    .verification = {.mescd = NAN, .agreement = NAN}};
    result->warnings = request->problem->warnings;
    struct run_plan plan = {.request = request,
                            .options = request->options,
                            .def = *def,
                            .n = def->neqn,
                            .true_index = def->index,
                            .direction = def->tend < def->t0 ? -1 : 1,
                            .arena = arena,
                            .warnings = &result->warnings};
    jmp_buf on_exhaustion, *outer = arena->on_exhaustion;
    arena->on_exhaustion = &on_exhaustion;
    if (setjmp(on_exhaustion) == 0) {
        solve(&plan, result);
    } else {
        result->status = RUN_FAILED;
        result->scd = result->mescd = NAN;
        result->reference = NULL;
        result->digits = NULL;
        fail(&result->failure, FAIL_MEMORY_LIMIT,
             "The run needs more memory than it may have. Ask for fewer output times, declare "
             "band widths, or make the problem smaller.");
    }
    arena->on_exhaustion = outer;
}

void solve_problem(const struct solve_request *request, struct arena *arena,
                   struct solve_result *result)
{
    guarded(solve_once, request, arena, result);
}

void solve_reference(const struct solve_request *request, struct arena *arena,
                     struct solve_result *result)
{
    guarded(solve_twice, request, arena, result);
}
