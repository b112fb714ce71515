#include "solvers/methods/bimd/order.h"

#include <math.h>

static const double TARGET_ERROR = 0.05, TARGET_ERROR_GOING_UP = 0.025;
enum { SETTLED_AGE = 3 };

void bimd_record(struct bimd_history *history, enum bimd_outcome outcome)
{
    history->outcomes = (history->outcomes & 0xFFF) << 4 | outcome;
    if (outcome == BIMD_ACCEPTED) {
        history->level_age++;
        history->caution -= history->caution > 0;
    } else {
        history->caution = history->caution > 0 ? history->caution + 1 : 2;
    }
}

static bool alternates(const struct bimd_history *history)
{
    return history->outcomes == 0xEAEA;
}

double bimd_step_for(const struct bimd_block *step, const struct bimd_method *method, double target,
                     double error)
{
    return step->block.h * pow(target / error, 1.0 / (method->r + 1));
}

static int level_of(const struct bimd_block *step)
{
    return (int)(step->method - bimd_methods);
}

static int highest_index(const struct bimd_block *step)
{
    return step->block.run->system.max_index;
}

static bool is_stiff(const struct bimd_block *step)
{
    return step->end_error >= step->inner_error;
}

static bool is_near(double x, double y, double factor)
{
    return x < factor * y && y < factor * x;
}

/* A bound on the rate of the iteration at order 4, carried over to the current order. */
static double rate_bound(const struct bimd_block *step, double at_order_4)
{
    return pow(at_order_4, step->block.r / 3.0);
}

static struct bimd_choice consider_lower(struct bimd_block *step, struct bimd_choice same)
{
    bool stiff = is_stiff(step);
    double h = bimd_step_for(step, step->method - 1, TARGET_ERROR, bimd_lower_error(step, stiff));
    if (stiff && highest_index(step) == 1 && h < same.h)
        return same;
    return (struct bimd_choice){same.level - 1, stiff ? h : lesser(h, same.h)};
}

/* In solves. */
static double factorization_cost(const struct system *system)
{
    double lower = system->problem->mljac, upper = system->problem->mujac;
    if (lower == IVP_FULL || upper == IVP_FULL)
        return system->n / 3.0;
    return lower * upper / greater(lower + upper, 1);
}

/* The solves per unit of time that a method would need with this h. Its rate of contraction goes
 * with a h, or with a / (gamma^2 h) where stiffness has reduced the order. */
static double work_per_time(const struct bimd_block *step, const struct bimd_method *method,
                            double h, bool reduced)
{
    const struct bimd_method *current = step->method;
    double gamma_ratio = current->gamma / method->gamma, h_ratio = h / step->block.h;
    double rate = step->rate * method->a / current->a *
                  (reduced ? gamma_ratio * gamma_ratio / h_ratio : h_ratio);
    if (!(rate < 1))
        return NAN;
    double iterations =
        greater(highest_index(step), step->iterations * log(step->rate) / log(rate));
    double solves = factorization_cost(&step->block.run->system) + 2 * method->r * iterations +
                    bimd_end_powers(method) + 1;
    return solves / (method->r * h);
}

/* Changes the choice, and returns true, if the next method would be cheaper with this error. */
static bool go_up(const struct bimd_block *step, const struct bimd_history *history, double error,
                  bool reduced, struct bimd_choice *choice)
{
    const struct block *block = &step->block;
    const struct bimd_method *higher = step->method + 1;
    double h = bimd_step_for(step, higher, TARGET_ERROR_GOING_UP, error);
    h = lesser(lesser(h, 10 * block->h), lesser(history->largest_h, block->run->hmax / higher->r));
    if (!(block->t_new + greater(block->r * choice->h, higher->r * h) < block->run->tend) ||
        !(work_per_time(step, higher, h, reduced) <
          work_per_time(step, step->method, choice->h, reduced)))
        return false;
    *choice = (struct bimd_choice){choice->level + 1, h};
    return true;
}

static bool converges_fast(const struct bimd_block *step)
{
    double digits = -log10(lesser(step->block.least_rtol, 0.1));
    return step->iterations <= highest_index(step) || step->rate < rate_bound(step, 0.01 * digits);
}

/* Whether h and the rate stand still while the last point is hardly better than the others. */
static bool stagnates(const struct bimd_block *step, const struct bimd_history *history,
                      double next_h)
{
    int index = highest_index(step);
    bool rate_is_moot =
        index > 1 && step->iterations <= index + 1 && history->iterations <= index + 1;
    return (7 - level_of(step)) * step->end_error >= step->inner_error &&
           fabs(next_h - step->block.h) <= 0.05 * step->block.h &&
           (rate_is_moot || fabs(history->rate - step->rate) <= 0.05 * step->rate);
}

/* Without stiffness the error at the last point is that of the next method. With it, that error
 * has to be found from several blocks. */
static struct bimd_choice consider_higher(struct bimd_block *step,
                                          const struct bimd_history *history,
                                          struct bimd_choice choice)
{
    bool stiff = is_stiff(step);
    if (!stiff && converges_fast(step) && go_up(step, history, step->end_error, false, &choice))
        return choice;
    if (!(stiff || stagnates(step, history, choice.h)) ||
        history->steady_blocks < step->method[1].r - step->method->r)
        return choice;
    if (!stiff)
        choice.h = bimd_step_for(step, step->method, TARGET_ERROR, bimd_reduced_error(step));
    go_up(step, history, bimd_higher_reduced_error(step), true, &choice);
    return choice;
}

struct bimd_choice bimd_choose(struct bimd_block *step, struct bimd_history *history, double error)
{
    double h = step->block.h;
    history->steady_blocks = is_near(h, step->kept[0].h, 1.25) ? history->steady_blocks + 1 : 0;
    bimd_keep(step);

    struct bimd_choice choice = {level_of(step),
                                 bimd_step_for(step, step->method, TARGET_ERROR, error)};
    bool slow = step->rate > rate_bound(step, 0.5);
    if (choice.level > 0 && alternates(history))
        choice = (struct bimd_choice){choice.level - 1, lesser(h, choice.h) / 2};
    else if (choice.level > 0 && slow && step->iterations > highest_index(step) + 2)
        choice = consider_lower(step, choice);
    else if (choice.level + 1 < BIMD_LEVELS && !slow && history->caution == 0 &&
             history->level_age >= SETTLED_AGE && is_near(choice.h, h, 1.25))
        choice = consider_higher(step, history, choice);

    if (history->caution > 0)
        choice.h = lesser(choice.h, h);
    history->rate = step->rate;
    history->iterations = step->iterations;
    return choice;
}
