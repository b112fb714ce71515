/* mebdfdae and mebdfi: the control of step size and order in the modified extended BDF codes of
 * Cash, and of Abdulla and Cash. The step number k and h stay fixed between reviews. */
#include "solvers/methods/mebdf/stages.h"
#include "solvers/methods/methods.h"

#include <float.h>
#include <math.h>

enum {
    FIRST_REVIEW = 3,          /* steps after the start */
    LATE_REVIEW = 10,          /* steps after a review that changed nothing, or after a new start */
    SETTLING_STEPS = 22,       /* after a failure, in which only the error test may shrink h */
    MAX_ERRORS_UNREVIEWED = 6, /* failures of the first test between two reviews */
    MATRIX_LIFETIME = 5,       /* steps, after which any change of h renews the matrix */
    REVIEWS_PER_MEASURE = 4    /* of the contraction rate */
};

static const double SMALLEST_GAIN = 1.1; /* in h, that is worth a factorization */

struct control {
    int steps_to_review, reviews;
    int steps_since_failure;
    int error_failures; /* of the first test, in a row */
    int errors_since_review;
    double failed_error; /* the latest of them */
    bool cautious;       /* the second test has failed since the last review */
    double max_ratio;
    double proven_h; /* h before its last change, if that was an increase; else infinite */
};

/* A step number and a step size. */
struct choice {
    int k;
    double h;
};

static void resample(struct mebdf *mebdf, double h)
{
    if (h != mebdf->state.h)
        differences_rescale(&mebdf->history, mebdf->state.formulas.k, h / mebdf->state.h);
    mebdf->state.h = h;
}

static void change(struct mebdf *mebdf, struct control *control, struct choice choice)
{
    struct mebdf_state *state = &mebdf->state;
    if (choice.k != state->formulas.k)
        state->formulas = mebdf_formulas(choice.k);
    double max_drift = mebdf->run->system.problem->mljac == IVP_FULL ? 0.2 : 0.1;
    double drift = fabs(choice.h * state->formulas.beta * state->sigma_lu - 1);
    if (drift > max_drift || (choice.h != state->h && state->matrix_age > MATRIX_LIFETIME))
        state->sigma_lu = 0;
    if (choice.h != state->h)
        control->proven_h = choice.h > state->h ? state->h : INFINITY;
    resample(mebdf, choice.h);
    state->q_is_next_p = false;
    control->steps_to_review = choice.k + 2;
}

/* A step that must shrink goes back at least to one that has worked. */
static double retreat(const struct control *control, double h)
{
    return fmin(h, control->proven_h);
}

/* The step ratio that would bring the local error of the k-step BDF to the target. */
static double ratio_for(const struct mebdf *mebdf, const struct differences *table, int k,
                        double target)
{
    double error = mebdf_row_norm(mebdf, table, k + 1) / mebdf_error_divisor(k);
    return pow(error / target, -1.0 / (k + 1));
}

/* The same for k - 1, which k - 2 must confirm. */
static double ratio_below(const struct mebdf *mebdf, const struct differences *table, int k,
                          double target)
{
    if (k == 1)
        return 0;
    double ratio = ratio_for(mebdf, table, k - 1, target);
    return k > 2 ? fmin(ratio, ratio_for(mebdf, table, k - 2, target)) : ratio;
}

/* Differences that grow with their order. */
static bool looks_unstable(const struct mebdf *mebdf, int k)
{
    if (k == 1 || k == MEBDF_MAX_K)
        return false;
    const struct differences *table = &mebdf->history;
    double middle = mebdf_row_norm(mebdf, table, k + 1);
    return mebdf_row_norm(mebdf, table, k + 2) > middle &&
           (middle > mebdf_row_norm(mebdf, table, k) ||
            (k > 2 && middle > mebdf_row_norm(mebdf, table, k - 1)));
}

static void review(struct mebdf *mebdf, struct control *control)
{
    struct mebdf_state *state = &mebdf->state;
    const struct differences *table = &mebdf->history;
    int k = state->formulas.k;
    double safety = control->cautious ? 1.8 : 1.5;
    double up = k < MEBDF_MAX_K ? ratio_for(mebdf, table, k + 1, 1) / (safety + 0.2) : 0;
    double same = ratio_for(mebdf, table, k, 1) / safety;
    double down = ratio_below(mebdf, table, k, 1) / (safety + 0.1);
    control->cautious = false;
    control->errors_since_review = 0;
    state->measures_rate = ++control->reviews % REVIEWS_PER_MEASURE == 0;

    int new_k = up > same ? k + 1 : k;
    double ratio = fmax(up, same);
    if (down > ratio || looks_unstable(mebdf, k)) {
        new_k = k - 1;
        ratio = down;
    }
    if (ratio < SMALLEST_GAIN && (ratio > 1 || control->steps_since_failure <= SETTLING_STEPS)) {
        control->steps_to_review = LATE_REVIEW;
        return;
    }
    if (mebdf->run->system.max_index == 3 && k <= 2 && up > 1)
        new_k = k + 1;

    double h = fmin(state->h * fmin(ratio, control->max_ratio), mebdf->run->hmax);
    control->max_ratio = 10;
    change(mebdf, control, (struct choice){new_k, ratio < 1 ? retreat(control, h) : h});
}

/* Forgets the past: one step, along the tangent. */
static void start_from_tangent(struct mebdf *mebdf, double h)
{
    const struct integration *run = mebdf->run;
    for (int i = 0; i < run->n; i++) {
        mebdf->history.row[0][i] = run->y[i];
        mebdf->history.row[1][i] = h * run->yp[i];
    }
    mebdf->state.h = h;
    mebdf->state.formulas = mebdf_formulas(1);
    mebdf->state.sigma_lu = 0;
}

/* An error that stays the same while h shrinks to the resolution of t belongs to no step: the
 * algebraic variables jump, or the last step left them off their constraints. */
static bool is_jump(const struct mebdf *mebdf, double error, double previous_error)
{
    const struct integration *run = mebdf->run;
    return run->system.type != IVP_ODE && run->system.max_index < 3 &&
           mebdf->state.h < 1e5 * DBL_EPSILON * fabs(run->t) &&
           fabs(error - previous_error) < 0.01 * error;
}

static void recover_from_error(struct mebdf *mebdf, struct control *control)
{
    int k = mebdf->state.formulas.k, failures = ++control->error_failures;
    double h = mebdf->state.h, error = mebdf_row_norm(mebdf, &mebdf->trial, k + 1);
    mebdf->state.at_jump = k == 1 && failures > 1 && is_jump(mebdf, error, control->failed_error);
    control->failed_error = error;
    if (mebdf->state.at_jump)
        return;
    /* At high k, steps can also pass and fail in turn while h goes to zero, on a history whose
     * noise no rescaling removes. */
    if (failures > 2 || ++control->errors_since_review > MAX_ERRORS_UNREVIEWED) {
        control->errors_since_review = 0;
        start_from_tangent(mebdf, retreat(control, h / 10));
        control->proven_h = INFINITY;
        control->steps_to_review = LATE_REVIEW;
        return;
    }
    double target = sqrt(0.2);
    double same = ratio_for(mebdf, &mebdf->trial, k, target) / 1.5;
    double down = ratio_below(mebdf, &mebdf->trial, k, target) / 1.5;
    double ratio = fmin(fmax(same, down), 1) / failures;
    change(mebdf, control, (struct choice){down > same ? k - 1 : k, h * fmax(ratio, 1e-4)});
}

/* Prepares the next attempt, and names the cause of the failed one. */
static enum rejection recover(struct mebdf *mebdf, struct control *control,
                              enum mebdf_outcome outcome)
{
    struct mebdf_state *state = &mebdf->state;
    struct choice half = {state->formulas.k, state->h / 2};
    state->q_is_next_p = false;
    state->near_edge |= outcome == MEBDF_REFUSED;
    control->steps_since_failure = 0;
    if (outcome == MEBDF_P_INACCURATE) {
        recover_from_error(mebdf, control);
        return REJECTED_ERROR_TEST;
    }
    if (outcome == MEBDF_P_DIVERGED && state->matrix_proven) {
        state->sigma_lu = 0;
        return REJECTED_NEWTON;
    }
    if (outcome == MEBDF_P_DIVERGED || outcome == MEBDF_Q_DIVERGED)
        half.h = retreat(control, half.h);
    change(mebdf, control, half);
    switch (outcome) {
    case MEBDF_Y_INACCURATE:
        control->cautious = true;
        return REJECTED_ERROR_TEST;
    case MEBDF_REFUSED:
        return REJECTED_REFUSAL;
    case MEBDF_SINGULAR:
        return REJECTED_SINGULAR;
    default:
        return REJECTED_NEWTON;
    }
}

/* Sets the end of the next step. The last few steps divide the rest of the interval evenly: a short
 * last one would spoil variables of higher index, and only the last may look past the end. */
static void aim(struct mebdf *mebdf, struct control *control)
{
    struct mebdf_state *state = &mebdf->state;
    const struct integration *run = mebdf->run;
    double h = state->h, rest = run->tend - run->t;
    if (rest < (state->formulas.k + 2) * h)
        h = rest / fmax(ceil(rest / h - 1e-6), 1);
    state->t_new = step_target(run, &h);
    if (fabs(h - state->h) > 1e-6 * h)
        change(mebdf, control, (struct choice){state->formulas.k, h});
    else
        resample(mebdf, h); /* a matter of rounding */
}

static void start(struct mebdf *mebdf, struct control *control, double h)
{
    *control =
        (struct control){.steps_to_review = FIRST_REVIEW, .max_ratio = 1e4, .proven_h = INFINITY};
    mebdf->state = (struct mebdf_state){.rate_p = 0.1, .rate_q = 0.1};
    step_target(mebdf->run, &h);
    start_from_tangent(mebdf, h);
}

static void integrate(void *work, struct integration *run)
{
    struct mebdf *mebdf = work;
    struct control control;
    start(mebdf, &control, run->h0 > 0 ? run->h0 : integration_first_step(run, 1));

    while (run->t < run->tend) {
        aim(mebdf, &control);
        enum mebdf_outcome outcome = mebdf_attempt(mebdf);
        if (outcome != MEBDF_OK) {
            enum rejection cause = recover(mebdf, &control, outcome);
            if (!step_rejected(run, mebdf->state.h, cause))
                return;
            continue;
        }
        if (!mebdf_accept(mebdf))
            return;
        control.error_failures = 0;
        if (++control.steps_since_failure > SETTLING_STEPS)
            mebdf->state.near_edge = false;
        if (mebdf->state.at_jump)
            start(mebdf, &control, mebdf->state.h);
        else if (--control.steps_to_review == 0)
            review(mebdf, &control);
    }
}

static void *create(struct integration *run, bool infers_f)
{
    struct mebdf *mebdf = ARENA_NEW(run->arena, struct mebdf, 1);
    mebdf_init(mebdf, run, infers_f);
    return mebdf;
}

static void *create_mebdfdae(struct integration *run)
{
    return create(run, true);
}

static void *create_mebdfi(struct integration *run)
{
    return create(run, false);
}

const struct method method_mebdfdae = {
    .create = create_mebdfdae, .integrate = integrate, .needs_yp = true, .looks_ahead = true};
const struct method method_mebdfi = {
    .create = create_mebdfi, .integrate = integrate, .needs_yp = true, .looks_ahead = true};
