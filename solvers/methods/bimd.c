/* bimd: the control of iteration, step size and Jacobian, with the tuning constants of BiMD 1.1.1
 * by Brugnano and Magherini. h is the spacing within a block. */
#include "solvers/methods/bimd/order.h"
#include "solvers/methods/methods.h"

#include <math.h>

static const double EPSILON = 1e-16;
static const double UNMEASURED_RATE = 0.001, DIVERGING_RATE = 0.99;
static const double TARGET_ERROR_ON_RETRY = 0.1;

/* By how much each level of index amplifies rounding errors. */
static const double NOISE_GAIN[BIMD_LEVELS] = {16, 40, 160, 900, 7000};

/* At a kink in an algebraic equation, the J of the start can make the iteration cycle at any h. So
 * after so many failures in a row, J follows the iterates for a few steps. */
enum { FAILURES_AT_A_KINK = 4, STEPS_PAST_A_KINK = 6 };

struct control {
    struct bimd_choice next;
    struct bimd_history history;
    double tolerance; /* of the iteration */
    bool extrapolates;
    int error_failures, iteration_failures; /* in a row */
    double failed_error;
    int kink_steps; /* still to go */
};

/* A tiny last step would ruin the variables of higher index, so a DAE ends on two equal ones. */
static void place(struct block *block, int r, double h)
{
    const struct integration *run = block->run;
    double length = lesser(r * h, run->hmax), rest = run->tend - run->t;
    bool splits = run->system.type != IVP_ODE && rest > 1.0001 * length && rest < 2 * length;
    block_place(block, r, splits ? rest / 2 : length);
}

static void set_weights(struct block *block, int level)
{
    double gain = NOISE_GAIN[level], room = block->least_rtol / (100 * EPSILON), h = block->h;
    block_set_weights(block, (const double[]){1, 1, lesser(1, room / gain) * h,
                                              lesser(1, room / (gain * gain)) * h * h});
}

static bool iterate(struct bimd_block *step, const struct control *control, enum rejection *cause)
{
    int index = step->block.run->system.max_index, most = 11 + 2 * control->next.level;
    double tolerance = greater(control->tolerance, EPSILON / step->block.least_rtol);
    double correction, previous = 0;
    step->rate = UNMEASURED_RATE;
    for (int k = 1; k <= most; k++) {
        step->iterations = k;
        if (k > 1 && control->kink_steps > 0 &&
            !block_factor_at_end(&step->block, step->method->gamma, cause))
            return false;
        *cause = REJECTED_REFUSAL;
        if (!bimd_iterate(step, &correction))
            return false;
        correction = greater(correction, 1e-100);
        if (k > 1)
            step->rate = k == 2 ? correction / previous : sqrt(step->rate * correction / previous);
        if (correction <= tolerance && k >= index)
            return block_evaluate(&step->block);
        if (isinf(correction) || (step->rate > DIVERGING_RATE && k > index + 1))
            break;
        previous = correction;
    }
    *cause = REJECTED_NEWTON;
    return false;
}

static bool solve_block(struct bimd_block *step, const struct control *control,
                        enum rejection *cause)
{
    struct block *block = &step->block;
    step->method = &bimd_methods[control->next.level];
    place(block, step->method->r, control->next.h);
    set_weights(block, control->next.level);
    if (!block_factor(block, step->method->gamma, cause))
        return false;
    block_guess(block, control->extrapolates ? block->polynomial.degree : 0);
    return iterate(step, control, cause);
}

static void adopt(struct control *control, const struct block *block, struct bimd_choice choice)
{
    struct bimd_history *history = &control->history;
    if (choice.level != control->next.level)
        history->level_age = history->outcomes = 0;
    choice.h = lesser(greater(choice.h, 0.12 * block->h), 10 * block->h);
    control->next = (struct bimd_choice){choice.level, lesser(choice.h, history->largest_h)};
}

static bool retry(struct bimd_block *step, struct control *control, struct bimd_choice choice,
                  enum rejection cause)
{
    adopt(control, &step->block, choice);
    return block_reject(&step->block, bimd_methods[choice.level].r * control->next.h, cause);
}

static bool retry_iteration(struct bimd_block *step, struct control *control, enum rejection cause)
{
    int level = control->next.level;
    bimd_record(&control->history, BIMD_ITERATION_FAILED);
    control->error_failures = 0;
    bool merely_slow = cause == REJECTED_NEWTON && step->iterations == 11 + 2 * level &&
                       step->rate < DIVERGING_RATE;
    if (++control->iteration_failures > 1 || !merely_slow)
        control->extrapolates = false;
    if (control->iteration_failures >= FAILURES_AT_A_KINK && cause == REJECTED_NEWTON &&
        step->block.run->system.type != IVP_ODE)
        control->kink_steps = STEPS_PAST_A_KINK;
    return retry(step, control, (struct bimd_choice){level - (level > 0), step->block.h / 2},
                 cause);
}

static bool retry_error(struct bimd_block *step, struct control *control, double error)
{
    bimd_record(&control->history, BIMD_ERROR_TOO_LARGE);
    control->iteration_failures = 0;
    control->error_failures++;
    control->failed_error = error;
    struct bimd_choice choice = {control->next.level,
                                 bimd_step_for(step, step->method, TARGET_ERROR_ON_RETRY, error)};
    if (choice.level > 0 && bimd_failed_twice(&control->history))
        choice = (struct bimd_choice){choice.level - 1, choice.h / 2};
    return retry(step, control, choice, REJECTED_ERROR_TEST);
}

static bool is_flat(const struct block *block, int j)
{
    const struct integration *run = block->run;
    double y = block->y[j], tolerance = fabs(y) <= 0.1 ? run->atol[j] : run->rtol[j];
    return fabs(block_y(block, block->r)[j] - y) < (1 + fabs(y)) * lesser(0.01, 100 * tolerance);
}

static bool all_flat(const struct block *block, int highest_index)
{
    for (int j = 0; j < block->n; j++)
        if (block->run->system.index[j] <= highest_index && !is_flat(block, j))
            return false;
    return true;
}

static double scaled_slope(const struct block *block, int j)
{
    const struct integration *run = block->run;
    double slope = run->system.type == IVP_ODE
                       ? block_f(block, block->r)[j]
                       : (block_y(block, block->r)[j] - block_y(block, block->r - 1)[j]) / block->h;
    return fabs(slope) * run->atol[j] * block->weights[j];
}

/* Whether the variables of index 1 are all slow, and the smallest of them has come to rest. */
static bool has_settled(const struct block *block)
{
    const double *y = block_y(block, block->r);
    int least = -1;
    for (int j = 0; j < block->n; j++) {
        if (block->run->system.index[j] > 1)
            continue;
        if (!(scaled_slope(block, j) < 0.01))
            return false;
        if (least < 0 || fabs(y[j]) < fabs(y[least]))
            least = j;
    }
    return least >= 0 && fabs(y[least]) < 0.01 && scaled_slope(block, least) < 1e-5;
}

static bool accept(struct bimd_block *step, struct control *control, double error)
{
    struct block *block = &step->block;
    int level = control->next.level;
    bimd_record(&control->history, BIMD_ACCEPTED);
    control->error_failures = control->iteration_failures = 0;
    control->kink_steps -= control->kink_steps > 0;
    adopt(control, block, bimd_choose(step, &control->history, error));

    bool flat = all_flat(block, 3);
    control->extrapolates = !flat;
    control->tolerance = has_settled(block) ? 0.01 : all_flat(block, 1) ? 0.05 : 0.1;
    block->has_jacobian = block->run->system.type == IVP_ODE && control->next.level == level &&
                          !flat && (step->iterations < 3 || step->rate < 0.001 * (5 - level));
    block_interpolate(block);
    return block_accept(block);
}

/* Where y_0 misses an algebraic equation, the estimate measures that, whatever h is. */
static bool is_algebraic_jump(const struct block *block, const struct control *control,
                              double error)
{
    return block->run->system.type != IVP_ODE && control->error_failures >= 4 &&
           fabs(error - control->failed_error) < 1e-4 * error;
}

/* False if the run is over. */
static bool attempt(struct bimd_block *step, struct control *control)
{
    enum rejection cause;
    if (!solve_block(step, control, &cause))
        return retry_iteration(step, control, cause);
    double error = bimd_error(step);
    if (error < 1)
        return accept(step, control, error);
    if (is_algebraic_jump(&step->block, control, error))
        return accept(step, control, 0.9);
    return retry_error(step, control, error);
}

static void integrate(void *work, struct integration *run)
{
    struct bimd_block *step = work;
    struct control control = {.tolerance = 0.1, .history.largest_h = (run->tend - run->t) / 8};
    step->kept[0].h = 0;
    bool going = block_start(&step->block, bimd_methods[0].r, &control.next.h);
    while (going && run->t < run->tend)
        going = attempt(step, &control);
}

static void *create(struct integration *run)
{
    struct bimd_block *step = ARENA_NEW(run->arena, struct bimd_block, 1);
    bimd_block_init(step, run);
    return step;
}

const struct method method_bimd = {
    .create = create, .integrate = integrate, .needs_yp = true, .open_interval = true};
