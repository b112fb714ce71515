#include "solvers/driver/plan.h"

#include "solvers/driver/user_solver.h"
#include "solvers/methods/methods.h"

enum { LEAST_PLOT_POINTS = 2, MOST_REPEATS = 1000 };

/* Stands for atol = 0, so that no weight is infinite. */
static const double NO_ATOL = 1e-300;

static void release(void *arena)
{
    arena_release(arena);
}

struct arena *child_arena(struct arena *parent)
{
    struct arena *child = ARENA_NEW(parent, struct arena, 1);
    child->on_exhaustion = parent->on_exhaustion;
    arena_defer(parent, release, child);
    return child;
}

static bool choose_method(struct run_plan *plan, struct failure *failure)
{
    if (plan->request->user_solver) {
        plan->method = &user_solver_method;
        return true;
    }
    plan->solver = solver_info_find(plan->options.solver);
    if (!plan->solver)
        return fail_field(failure, "solver", "There is no solver named %.31s. Try auto.",
                          plan->options.solver);
    if (!solver_fits(plan->solver, &plan->request->problem->info, failure))
        return false;
    plan->method = method_of(plan->solver);
    return true;
}

/* As in the test set's drivers, a negative number stands for its decimal logarithm. */
static double from_logarithm(double value)
{
    return value < 0 ? pow(10, value) : value;
}

static double ladder_rule(double fixed, double per_rtol, double rtol, double otherwise)
{
    return fixed > 0 ? fixed : per_rtol > 0 ? per_rtol * rtol : otherwise;
}

static bool settle_accuracy(struct run_plan *plan, struct failure *failure)
{
    struct solve_options *o = &plan->options;
    const ivp_ladder *ladder = &plan->def.ladder;
    o->rtol = from_logarithm(o->rtol);
    if (!(o->rtol >= LEAST_RTOL && o->rtol <= 1))
        return fail_field(failure, "rtol",
                          "rtol is %g. The least rtol allowed is %g, since double precision "
                          "carries only 16 digits, and the greatest is 1.",
                          o->rtol, LEAST_RTOL);
    o->atol = isnan(o->atol) ? ladder_rule(ladder->atol, ladder->atol_per_rtol, o->rtol, o->rtol)
                             : from_logarithm(o->atol);
    if (!isfinite(o->atol))
        return fail_field(failure, "atol", "atol must be a finite number.");
    if (isnan(o->h0) && (!plan->solver || plan->solver->takes_h0))
        o->h0 = ladder_rule(ladder->h0, ladder->h0_per_rtol, o->rtol, NAN);
    o->h0 = o->h0 == 0 ? NAN : from_logarithm(o->h0);
    return !isinf(o->h0) || fail_field(failure, "h0", "h0 must be a finite number.");
}

static bool settle_steps(struct run_plan *plan, struct failure *failure)
{
    struct solve_options *o = &plan->options;
    if (o->hmax <= 0)
        return fail_field(failure, "hmax",
                          "hmax is %g. The largest step must be positive, in either direction of "
                          "time; leave it out for no limit.",
                          o->hmax);
    if (o->h <= 0 || isinf(o->h))
        return fail_field(failure, "h", "h is %g. A fixed step must be positive and finite.", o->h);
    if (o->max_steps < 1)
        return fail_field(failure, "max_steps", "max_steps must be at least 1.");
    if (o->repeats < 1 || o->repeats > MOST_REPEATS)
        return fail_field(failure, "repeats", "repeats must be from 1 to %d.", MOST_REPEATS);
    if (!isnan(o->h) && !(plan->solver && plan->solver->takes_fixed_step)) {
        warn_user(plan->warnings, "option_ignored",
                  "h is ignored: only euler and implicit-euler take a fixed step. Use hmax to "
                  "limit the steps of another solver.");
        o->h = NAN;
    }
    return true;
}

static bool settle_output(struct run_plan *plan, struct failure *failure)
{
    struct solve_options *o = &plan->options;
    const struct problem_info *info = &plan->request->problem->info;
    if (o->plot_count == PLOT_DEFAULT) {
        o->plot_count = info->plot_count < MAX_PLOT_SERIES ? info->plot_count : MAX_PLOT_SERIES;
        o->plot = info->plot;
    }
    if (o->plot_count < 0 || o->plot_count > MAX_PLOT_SERIES)
        return fail_field(failure, "plot", "A plot holds %d components at most.", MAX_PLOT_SERIES);
    for (int k = 0; k < o->plot_count; k++)
        if (o->plot[k] < 1 || o->plot[k] > plan->n)
            return fail_field(failure, "plot",
                              "There is no component %d to plot. Components count from 1 to %d.",
                              o->plot[k], plan->n);
    if (o->plot_count > 0 && o->plot_points < LEAST_PLOT_POINTS)
        return fail_field(failure, "plot_points", "A plot needs at least %d points.",
                          LEAST_PLOT_POINTS);
    for (int k = 0; k < o->t_out_count; k++) {
        double t = plan->direction * o->t_out[k];
        if (!(t >= plan_start(plan) && t <= plan_end(plan)))
            return fail_field(failure, "t_out",
                              "t_out holds %.15g, outside the problem's interval from %.15g to "
                              "%.15g.",
                              o->t_out[k], info->t0, info->tend);
    }
    if (o->reference_count != 0 && o->reference_count != plan->n)
        return fail_field(failure, "reference", "The reference has %d values for %d equations.",
                          o->reference_count, plan->n);
    return true;
}

bool plan_settle_options(struct run_plan *plan, struct failure *failure)
{
    return choose_method(plan, failure) && settle_accuracy(plan, failure) &&
           settle_steps(plan, failure) && settle_output(plan, failure);
}

static bool check_tolerance(const struct run_plan *plan, int i, struct failure *failure)
{
    double rtol = plan->rtol[i], atol = plan->atol[i];
    bool from_user = atol == plan->options.atol && rtol == plan->options.rtol;
    if (!(rtol >= LEAST_RTOL && rtol < INFINITY && atol >= 0 && atol < INFINITY))
        fail(failure, FAIL_INVALID_PROBLEM,
             "settolerances gives component %d rtol = %g and atol = %g. Both must be finite, atol "
             "not negative, and the least rtol allowed is %g.",
             i + 1, rtol, atol, LEAST_RTOL);
    else if (atol == 0 && plan->y0[i] == 0 && from_user)
        fail_field(failure, "atol",
                   "atol is 0 and component %d, y(%d), starts at 0, so it would be allowed no "
                   "error at all. Give a positive atol, far below the sizes that matter.",
                   i + 1, i + 1);
    else if (atol == 0 && plan->y0[i] == 0)
        fail(failure, FAIL_INVALID_PROBLEM,
             "settolerances gives atol = 0 to component %d, y(%d), which starts at 0, so it would "
             "be allowed no error at all. Give it a positive atol.",
             i + 1, i + 1);
    else
        return true;
    failure->component = i + 1;
    return false;
}

bool plan_settle_tolerances(struct run_plan *plan, struct failure *failure)
{
    const ivp_problem *p = &plan->def;
    int n = plan->n;
    plan->rtol = ARENA_NEW(plan->arena, double, n);
    plan->atol = ARENA_NEW(plan->arena, double, n);
    plan->mescd_floor = ARENA_NEW(plan->arena, double, n);
    for (int i = 0; i < n; i++) {
        plan->rtol[i] = plan->options.rtol;
        plan->atol[i] = plan->options.atol;
    }
    if (p->settolerances)
        p->settolerances(n, plan->rtol, plan->atol);
    for (int i = 0; i < n; i++) {
        if (!check_tolerance(plan, i, failure))
            return false;
        if (plan->atol[i] < NO_ATOL)
            plan->atol[i] = NO_ATOL;
        plan->mescd_floor[i] = plan->atol[i] / plan->rtol[i];
    }
    if (plan->solver && plan->solver->takes_untested)
        for (int k = 0; k < p->nuntested; k++)
            plan->rtol[p->untested[k] - 1] = plan->atol[p->untested[k] - 1] = p->untested_tolerance;
    return true;
}

struct run_plan plan_variant(const struct run_plan *plan, const char *solver, struct arena *arena)
{
    struct run_plan variant = *plan;
    variant.arena = arena;
    variant.warnings = ARENA_NEW(arena, struct warnings, 1);
    variant.options.plot_count = variant.options.t_out_count = 0;
    variant.keeps_track = false;
    if (solver) {
        variant.solver = solver_info_find(solver);
        variant.method = method_of(variant.solver);
        variant.options.h = variant.options.h0 = NAN;
        variant.options.max_steps = solve_defaults().max_steps;
    }
    return variant;
}

void plan_tighten(struct run_plan *variant, double rtol, double atol_factor)
{
    const double *old_rtol = variant->rtol;
    variant->rtol = ARENA_NEW(variant->arena, double, variant->n);
    variant->atol = ARENA_NEW(variant->arena, double, variant->n);
    for (int i = 0; i < variant->n; i++) {
        variant->rtol[i] = fmax(fmin(old_rtol[i] / variant->options.rtol, 1) * rtol, LEAST_RTOL);
        variant->atol[i] = fmax(variant->rtol[i] * variant->mescd_floor[i] * atol_factor, NO_ATOL);
    }
    variant->options.atol *= atol_factor * rtol / variant->options.rtol;
    variant->options.rtol = rtol;
}
