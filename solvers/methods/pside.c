/* pside: the control of step size, Jacobian and factorizations, as in version 1.3 of PSIDE
 * (de Swart, Lioen and van der Veen, Specification of PSIDE, CWI, 1998). */
#include "solvers/methods/methods.h"
#include "solvers/methods/pside/stages.h"
#include "solvers/methods/weights.h"

#include <float.h>

static const double ERROR_ORDER = 5;
static const double SAFETY = 0.8;
static const double TARGET_RATE =
    0.15; /* of the iteration; the rate is roughly proportional to h */
static const double JACOBIAN_RATE = 0.1;  /* a rate above this is blamed on J */
static const double MAX_STEP_DRIFT = 0.2; /* of h from that of the factorizations, relatively */

enum { FAILURES_AT_A_JUMP = 20 }; /* trouble that no shorter step avoids */

enum jacobian_age { JACOBIAN_WANTED, JACOBIAN_FRESH, JACOBIAN_OLD };

struct control {
    enum jacobian_age jacobian;
    double accepted_error;
    double rejected_error, rejected_h; /* of the latest error test; 0 unless it failed */
    int failures;                      /* since the last accepted step */
};

/* What becomes of an attempt. */
struct verdict {
    bool accepted;
    enum rejection cause;
    double ratio; /* of the next step to this one */
};

static double clip(double x, double low, double high)
{
    return x > high ? high : x > low ? x : low;
}

static double clip_ratio(double ratio)
{
    return clip(ratio, 0.2, 2);
}

/* A step that the resolution of t still allows to be cut a few times. */
static double small_step(const struct integration *run)
{
    return 1000 * DBL_EPSILON * fabs(run->t);
}

static double first_step(const struct pside_stages *stages)
{
    const struct integration *run = stages->run;
    weights_at(run, run->yp, stages->weights);
    double h = fmin(1e-5 * fmin(1, run->tend - run->t),
                    0.5 / weighted_norm(run->n, run->yp, stages->weights));
    return fmax(h, small_step(run));
}

/* Divides the rest of the interval evenly, so that it never ends on a tiny step. */
static double even_step(const struct integration *run, double h)
{
    double rest = run->tend - run->t;
    double steps = fmax(ceil(rest / h - 0.05), ceil(rest / run->hmax - 1e-9));
    return isfinite(steps) ? rest / fmax(steps, 1) : h;
}

/* Where the problem has no Jacobian at the start of the step, that of the first stage will do. */
static bool renew_jacobian(struct pside_stages *stages)
{
    struct integration *run = stages->run;
    struct jacobian_point start = {.t = run->t, .y = run->y, .yp = run->yp};
    struct jacobian_point first_stage = {
        .t = run->t + pside_tableau.c[0] * stages->h, .y = stages->y, .yp = stages->k};
    stages->h_lu = 0;
    return system_jacobian(&run->system, &start) || system_jacobian(&run->system, &first_stage);
}

static enum pside_outcome solve_step(struct pside_stages *stages, struct control *control)
{
    if (control->jacobian == JACOBIAN_WANTED) {
        if (!renew_jacobian(stages))
            return PSIDE_REFUSED;
        control->jacobian = JACOBIAN_FRESH;
    }
    if (fabs(stages->h - stages->h_lu) > MAX_STEP_DRIFT * stages->h_lu && !pside_factor(stages))
        return PSIDE_SINGULAR;
    stages->expects_jump =
        control->failures >= FAILURES_AT_A_JUMP || stages->h < small_step(stages->run);
    return pside_iterate(stages);
}

static double ratio_from_error(const struct pside_stages *stages, const struct control *control,
                               double error)
{
    bool after_rejection = control->rejected_h > 0, has_history = stages->h_accepted > 0;
    if (error == 0)
        return 2;
    if (error < 1 && has_history && !after_rejection) /* Gustafsson's predictive control */
        return SAFETY * stages->h / stages->h_accepted *
               pow(control->accepted_error / (error * error), 1 / ERROR_ORDER);
    double order = ERROR_ORDER;
    if (error >= 1 && has_history && after_rejection) /* the order seen between two failures */
        order = clip(log(error / control->rejected_error) / log(stages->h / control->rejected_h),
                     0.1, ERROR_ORDER);
    return SAFETY * pow(error, -1 / order);
}

static struct verdict judge_error(const struct pside_stages *stages, struct control *control,
                                  double error, bool exact)
{
    bool accepted = error < 1;
    double ratio = ratio_from_error(stages, control, error);
    control->rejected_h = accepted ? 0 : stages->h;
    control->rejected_error = error;
    if (accepted) {
        /* A rise from one bit of noise to another is no trend, and must not shrink h. */
        control->accepted_error = fmax(error, stages->roundoff);
        control->jacobian = JACOBIAN_OLD;
    }

    bool fresh = control->jacobian == JACOBIAN_FRESH;
    if (fresh && stages->rate > TARGET_RATE)
        ratio = fmin(ratio, TARGET_RATE / stages->rate);
    double unexplained_rate = stages->rate - fabs(stages->h - stages->h_lu) / stages->h_lu;
    if (!exact && unexplained_rate > JACOBIAN_RATE) {
        if (fresh)
            ratio = 0.5;
        else
            control->jacobian = JACOBIAN_WANTED;
    }
    return (struct verdict){accepted, REJECTED_ERROR_TEST, clip_ratio(ratio)};
}

static struct verdict judge_failure(enum pside_outcome outcome, double rate,
                                    struct control *control)
{
    bool fresh = control->jacobian == JACOBIAN_FRESH;
    struct verdict verdict = {.cause = REJECTED_NEWTON, .ratio = 0.5};
    if (outcome == PSIDE_REFUSED) {
        verdict.cause = REJECTED_REFUSAL;
        return verdict;
    }
    if (outcome == PSIDE_GROWTH)
        return verdict;
    if (!fresh)
        control->jacobian = JACOBIAN_WANTED;
    if (outcome == PSIDE_SINGULAR)
        verdict.cause = REJECTED_SINGULAR;
    else if (outcome == PSIDE_TOO_SLOW && !fresh)
        verdict.ratio = 1;
    else if (rate > 1.2 * TARGET_RATE)
        verdict.ratio = clip_ratio(TARGET_RATE / rate);
    return verdict;
}

static struct verdict attempt(struct pside_stages *stages, struct control *control)
{
    enum pside_outcome outcome = solve_step(stages, control);
    if (outcome != PSIDE_EXACT && outcome != PSIDE_CONVERGED)
        return judge_failure(outcome, stages->rate, control);
    double error;
    if (!pside_estimate_error(stages, &error))
        return judge_failure(PSIDE_REFUSED, stages->rate, control);
    return judge_error(stages, control, error, outcome == PSIDE_EXACT);
}

static void integrate(void *work, struct integration *run)
{
    struct pside_stages *stages = work;
    struct control control = {.jacobian = JACOBIAN_WANTED};
    stages->h_accepted = 0;
    double h = first_step(stages);
    while (run->t < run->tend) {
        double t_new = step_target(run, &h);
        pside_predict(stages, h, t_new);
        struct verdict verdict = attempt(stages, &control);
        control.failures = verdict.accepted ? 0 : control.failures + 1;
        h *= verdict.ratio;
        if (!(verdict.accepted ? pside_accept(stages) : step_rejected(run, h, verdict.cause)))
            return;
        h = even_step(run, h);
    }
}

static void *create(struct integration *run)
{
    struct pside_stages *stages = ARENA_NEW(run->arena, struct pside_stages, 1);
    pside_stages_init(stages, run);
    return stages;
}

const struct method method_pside = {
    .create = create, .integrate = integrate, .needs_yp = true, .open_interval = true};
