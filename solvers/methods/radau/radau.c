/* The rules are those of RADAU5 (Hairer and Wanner II, IV.8) and RADAU (Hairer and Wanner, "Stiff
 * differential equations solved by Radau methods", 1999). Unlike them, it retries with a smaller
 * step where f is refused, and takes implicit equations. */
#include "solvers/methods/radau/radau.h"

#include "solvers/linalg/simd.h"
#include "solvers/methods/radau/collocation.h"
#include "solvers/methods/radau/kink.h"
#include "solvers/methods/radau/residual.h"
#include "solvers/methods/step_control.h"

#include <string.h>

static const double EPSILON = 1e-16;
static const double UNMEASURED_RATE = 0.001;
enum { MOST_SINGULAR = 5, SETTLED_AGE = 10 };

/* What one interval remembers from step to step. */
struct history {
    double theta, eta; /* Newton's contraction rate, and theta / (1 - theta) */
    int iterations;
    bool started, retrying;
    enum side side;
    bool jacobian_is_fresh, needs_jacobian;
    double factored_h; /* 0: factor anew */

    double smoothed_theta;
    int age;           /* of the order */
    bool struggled;    /* the latest attempt calls for a lower order */
    bool order_is_new; /* its first factorization is still in use */
};

/* When J and the factorization serve for another step. */
struct reuse {
    double slowest_rate;                /* of Newton's iteration */
    double least_ratio, greatest_ratio; /* a change of h within these is not made */
};

struct radau {
    struct radau_rules rules;
    struct collocation step;
    struct step_control control;
    struct history history;
    struct reuse reuse;
    struct kink kink;
    bool confirms_end;
    double *rtol, *atol; /* transformed for the order */
    double kappa;        /* the tolerance of Newton's iteration */
    double *increments, *f_new;
};

struct attempt {
    bool accepted;
    enum rejection cause;
    double ratio; /* of the next h to this one */
};

struct radau *radau_new(struct integration *run, struct radau_rules rules)
{
    struct radau *radau = ARENA_NEW(run->arena, struct radau, 1);
    radau->rules = rules;
    radau->reuse = (struct reuse){rules.wary ? -1 : UNMEASURED_RATE, 1, 1.2};
    radau->confirms_end = rules.improved && run->system.type != IVP_ODE;
    collocation_create(&radau->step, run, rules.most_stages);
    if (rules.wary)
        radau->kink = kink_new(run);
    radau->rtol = ARENA_NEW(run->arena, double, radau->step.ld);
    radau->atol = ARENA_NEW(run->arena, double, radau->step.ld);
    radau->f_new = ARENA_NEW(run->arena, double, radau->step.ld);
    radau->increments = ARENA_NEW(run->arena, double, run->n);
    for (int i = run->n; i < radau->step.ld; i++)
        radau->atol[i] = 1;
    return radau;
}

/* The error estimate is O(h^(s+1)) and the true error O(h^2s), so the tolerances are eased. */
static void set_order(struct radau *radau, const struct integration *run, int s)
{
    radau->step.tableau = &radau_tableaus[(s - 3) / 2];
    radau->control.exponent = 1.0 / (s + 1);
    for (int i = 0; i < run->n; i++) {
        radau->rtol[i] = i > 0 && run->rtol[i] == run->rtol[i - 1]
                             ? radau->rtol[i - 1]
                             : 0.1 * pow(run->rtol[i], (s + 1.0) / (2 * s));
        if (radau->rules.wary) /* across a kink the estimate is no higher than the error */
            radau->rtol[i] = lesser(radau->rtol[i], 3 * run->rtol[i]);
        radau->atol[i] = radau->rtol[i] * (run->atol[i] / run->rtol[i]);
    }
    double rtol = radau->rtol[radau->rules.most_stages == 3 ? 0 : run->n - 1];
    radau->kappa = greater(10 * EPSILON / rtol, lesser(0.03, pow(rtol, (s - 1.0) / (s + 1))));
}

/* High order pays where Newton's iteration contracts fast and h has settled. */
static void review_order(struct radau *radau, const struct integration *run)
{
    struct history *history = &radau->history;
    int s = radau->step.tableau->s, new_s = s;
    double ratio = history->started ? radau->step.h / radau->step.last.h : 0;
    history->age++;
    history->smoothed_theta = lesser(10, greater(history->theta, history->smoothed_theta / 2));
    if (history->smoothed_theta >= 0.8 || history->struggled)
        new_s = s > 3 ? s - 2 : s;
    else if (history->smoothed_theta <= 0.002 && history->iterations > 1 && ratio > 0.8 &&
             ratio < 1.2 && history->age > SETTLED_AGE && s < radau->rules.most_stages)
        new_s = s + 2;
    history->order_is_new = new_s != s;
    if (history->order_is_new) {
        history->age = 1;
        set_order(radau, run, new_s);
    }
}

VECTORISED static void set_weights(struct radau *radau)
{
    struct collocation *step = &radau->step;
    for (int e = 0; e < step->ld; e += LANES)
        VEC(step->inverse_weight + e) =
            1 / (VEC(radau->atol + e) + VEC(radau->rtol + e) * VEC_ABS(VEC(step->y + e)));
    if (step->system->max_index == 1)
        return;
    const double power_of_h[] = {1, 1, step->h, step->h * step->h};
    for (int i = 0; i < step->n; i++)
        step->inverse_weight[i] *= power_of_h[step->system->index[i]];
}

/* A stale J costs iterations, and hides the fast contraction that calls for a higher order. It is
 * worth that only where J takes many calls of f, or the factorization is dear. */
static struct reuse reuse_by_cost(int n, long calls_per_jacobian)
{
    if (calls_per_jacobian > 25)
        return (struct reuse){0.1, 0.9, 1.5};
    return (struct reuse){n > 12 ? 0.03 : UNMEASURED_RATE, 1, 1.2};
}

static bool renew_jacobian(struct radau *radau, struct integration *run)
{
    const struct collocation *step = &radau->step;
    if (!run->system.problem->jeval)
        for (int j = 0; j < run->n; j++)
            radau->increments[j] = sqrt(EPSILON * greater(1e-5, fabs(step->y[j])));
    struct jacobian_point point = {
        .t = step->t, .y = step->y, .yp = run->yp, .f = step->f, .dy = radau->increments};
    long calls_before = run->stats.f_evals_jac;
    bool renewed = system_jacobian(&run->system, &point);
    if (radau->rules.improved)
        radau->reuse = reuse_by_cost(run->n, run->stats.f_evals_jac - calls_before);
    radau->history.jacobian_is_fresh = renewed;
    radau->history.needs_jacobian = !renewed;
    return renewed;
}

static struct attempt give_way(struct radau *radau, enum rejection cause, double ratio)
{
    radau->history.struggled = ratio <= 0.5;
    return (struct attempt){false, cause, ratio};
}

static struct attempt solve_stages(struct radau *radau)
{
    struct history *history = &radau->history;
    int most = radau->rules.wary ? 15 : 7 + 5 * (radau->step.tableau->s - 3) / 2;
    collocation_predict(&radau->step, history->started && !history->order_is_new);
    if (history->side == SIDE_STIFF)
        kink_displace_guess(&radau->kink, &radau->step);
    history->theta = UNMEASURED_RATE;
    history->eta = control_power(greater(history->eta, EPSILON), 0.8);
    /* No later step could mend a constraint that a too hopeful first iteration leaves unmet. */
    if (radau->step.system->max_index > 1)
        history->eta = greater(history->eta, 1e-4);
    history->struggled = false;

    double previous = 0, previous_quotient = 0;
    for (int m = 1; m <= most; m++) {
        history->iterations = m;
        double increment = collocation_iterate(&radau->step);
        if (!(increment >= 0))
            return give_way(radau, increment < 0 ? REJECTED_REFUSAL : REJECTED_NEWTON, 0.5);
        if (m > 1 && m < most) {
            double quotient = increment / previous;
            double theta = history->theta = m == 2 ? quotient : sqrt(quotient * previous_quotient);
            previous_quotient = quotient;
            if (!(theta < 0.99))
                return give_way(radau, REJECTED_NEWTON, 0.5);
            history->eta = theta / (1 - theta);
            double foreseen = history->eta * increment / radau->kappa;
            for (int k = m; k < most - 1 && foreseen >= 1; k++)
                foreseen *= theta;
            if (foreseen >= 1)
                return give_way(radau, REJECTED_NEWTON,
                                0.8 * pow(lesser(foreseen, 20), -1.0 / (3 + most - m)));
        }
        if (history->eta * increment <= radau->kappa &&
            (!radau->rules.wary || residuals_are_small(&radau->step)))
            return (struct attempt){.accepted = true,
                                    .ratio = 0.9 * (2 * most + 1) / (2 * most + m)};
        previous = greater(increment, EPSILON);
    }
    return give_way(radau, REJECTED_NEWTON, 0.5);
}

/* Newton's last increment was never tried on f, so the new point is, before it counts. */
static bool evaluate_at_end(struct radau *radau, struct integration *run)
{
    const struct collocation *step = &radau->step;
    if (step->t_new == run->tend && !radau->confirms_end)
        return true;
    const double *y = collocation_end(step);
    if (run->system.type != IVP_IDE)
        return system_f(&run->system, step->t_new, y, radau->f_new);
    collocation_end_slope(step, step->scratch);
    return system_residual(&run->system, step->t_new, y, step->scratch, radau->f_new);
}

static struct attempt attempt_step(struct radau *radau, struct integration *run)
{
    struct history *history = &radau->history;
    struct collocation *step = &radau->step;
    if (!(fabs(step->h - history->factored_h) <= 1e-6 * step->h)) {
        review_order(radau, run);
        run->stats.lu++;
        history->factored_h = step->h;
        if (!collocation_factor(step))
            return give_way(radau, REJECTED_SINGULAR, 0.5);
    }
    set_weights(radau);
    struct attempt newton = solve_stages(radau);
    if (!newton.accepted)
        return newton;

    double error = collocation_error(step, !history->started || history->retrying);
    if (error < 0)
        return give_way(radau, REJECTED_REFUSAL, 0.5);
    if (radau->rules.wary && history->started)
        error = greater(error, slope_mismatch(step, run->yp) / 20);
    double root = control_root(&radau->control, error);
    double ratio = control_clip(&radau->control, newton.ratio * root);
    if (!(error < 1))
        return (struct attempt){false, REJECTED_ERROR_TEST, history->started ? ratio : 0.1};
    if (!evaluate_at_end(radau, run))
        return give_way(radau, REJECTED_REFUSAL, 0.5);
    if (radau->confirms_end && !(collocation_end_defect(step, radau->f_new) <= 0.3))
        return give_way(radau, REJECTED_NEWTON, 0.5);
    if (!history->order_is_new)
        ratio = lesser(ratio, control_predict(&radau->control, step->h, error, root));
    return (struct attempt){.accepted = true,
                            .ratio = history->retrying ? lesser(ratio, 1) : ratio};
}

/* Decides what the next step keeps of J and of the factorization, and returns its h. */
static double plan_next_step(struct radau *radau, const struct integration *run, double ratio)
{
    struct history *history = &radau->history;
    const struct reuse *reuse = &radau->reuse;
    double h = radau->step.h;
    history->started = true;
    history->retrying = history->jacobian_is_fresh = false;
    history->needs_jacobian = history->theta > reuse->slowest_rate;
    bool keep = !history->needs_jacobian && ratio >= reuse->least_ratio &&
                ratio <= reuse->greatest_ratio && radau->step.t_new + ratio * h < run->tend;
    /* A run at constant h would otherwise never have its order reviewed. */
    if (!keep ||
        (++history->age >= SETTLED_AGE && radau->step.tableau->s < radau->rules.most_stages))
        history->factored_h = 0;
    return keep ? h : ratio * h;
}

static bool start(void *work, struct integration *run)
{
    struct radau *radau = work;
    struct collocation *step = &radau->step;
    radau->history = (struct history){.eta = 1, .needs_jacobian = true};
    radau->control = (struct step_control){.largest_ratio = 8};
    set_order(radau, run, 3);
    step->t = run->t;
    memcpy(step->y, run->y, run->n * sizeof(double));
    if (run->system.type == IVP_IDE
            ? system_residual(&run->system, run->t, step->y, run->yp, step->f)
            : system_f(&run->system, run->t, step->y, step->f))
        return true;
    integration_give_up(run, REJECTED_REFUSAL);
    return false;
}

static bool commit(struct radau *radau, struct integration *run)
{
    struct collocation *step = &radau->step;
    if (run->system.type != IVP_ODE || radau->rules.wary)
        collocation_end_slope(step, run->yp);
    collocation_accept(step);
    double *old_f = step->f;
    step->f = radau->f_new;
    radau->f_new = old_f;
    return step_accepted(run, step->t, step->y,
                         (struct dense_output){collocation_interpolate, step});
}

static struct attempt attempt_on_side(struct radau *radau, struct integration *run, enum side side)
{
    struct history *history = &radau->history;
    history->side = side;
    history->factored_h = 0;
    history->jacobian_is_fresh = false;
    history->eta = 1;
    if (side == SIDE_END)
        collocation_predict(&radau->step, history->started);
    if (!kink_jacobian(&radau->kink, &radau->step, run->yp, side))
        return give_way(radau, REJECTED_NEWTON, 0.5);
    return attempt_step(radau, run);
}

static bool has_diverged(struct attempt attempt)
{
    return !attempt.accepted && attempt.cause == REJECTED_NEWTON;
}

static struct attempt attempt_warily(struct radau *radau, struct integration *run)
{
    radau->history.side = SIDE_HERE;
    struct attempt attempt = attempt_step(radau, run);
    if (!has_diverged(attempt))
        return attempt;
    enum side side = kink_find(&radau->kink, &radau->step, run->yp) ? SIDE_STIFF : SIDE_END;
    for (; side < SIDE_COUNT && has_diverged(attempt); side++)
        attempt = attempt_on_side(radau, run, side);
    return attempt;
}

static bool advance(void *work, struct integration *run, double *h)
{
    struct radau *radau = work;
    struct history *history = &radau->history;
    for (int singular = 0;;) {
        radau->step.t_new = step_target(run, h);
        radau->step.h = *h;
        if (history->needs_jacobian && !renew_jacobian(radau, run)) {
            integration_give_up(run, REJECTED_REFUSAL);
            return false;
        }
        struct attempt attempt =
            radau->rules.wary ? attempt_warily(radau, run) : attempt_step(radau, run);
        if (attempt.accepted) {
            *h = plan_next_step(radau, run, attempt.ratio);
            return commit(radau, run);
        }
        *h *= attempt.ratio;
        /* At index 3 the matrix has the condition 1 / h^2, so a first step can be too short. */
        if (!history->started && !history->retrying && run->system.max_index == 3)
            *h = greater(*h, 1e-5 * (run->tend - run->t));
        history->retrying = true;
        history->factored_h = 0;
        history->needs_jacobian = !history->jacobian_is_fresh;
        if (!step_rejected(run, *h, attempt.cause))
            return false;
        if (attempt.cause == REJECTED_SINGULAR && ++singular == MOST_SINGULAR) {
            integration_give_up(run, REJECTED_SINGULAR);
            return false;
        }
    }
}

const struct stepper radau_stepper = {3, start, advance};

static void *create_radau5(struct integration *run)
{
    return radau_new(run, (struct radau_rules){.most_stages = 3});
}

static void *create_radau(struct integration *run)
{
    return radau_new(run, (struct radau_rules){.most_stages = 7});
}

static void integrate(void *work, struct integration *run)
{
    stepper_integrate(&radau_stepper, work, run);
}

const struct method method_radau5 = {
    .create = create_radau5, .integrate = integrate, .open_interval = true};
const struct method method_radau = {
    .create = create_radau, .integrate = integrate, .open_interval = true};
