/* gamd: the control of iteration, step size and order, with the tuning constants of GAMD by
 * Iavernaro and Mazzia. h is the spacing within a block. */
#include "solvers/methods/gamd/sweep.h"
#include "solvers/methods/methods.h"

#include <float.h>
#include <math.h>

static const double LARGEST_ERROR = 0.8;
static const double SETTLED_TOLERANCE = 0.01;

/* The step after an error E aims at 1 / caution. */
static const double CAUTION_RETRY = 15, CAUTION_SAME = 18, CAUTION_LOWER = 20, CAUTION_HIGHER = 40;

/* A nilpotent iteration may amplify for several sweeps before it annihilates, so the corrections
 * to algebraic variables are allowed to grow. */
static const struct tuning {
    struct iteration_rule {
        double tolerance, growth;
    } ode, dae;
    int most_sweeps;
    double work;         /* per step, relative to order 3 */
    double index_relief; /* of the weights, for each level of index */
} tunings[GAMD_LEVELS] = {{{0.001, 0.9}, {0.005, 0.9}, 13, 1, 1},
                          {{0.05, 0.9}, {0.05, 1.5}, 19, 2.4, 0.1},
                          {{0.1, 0.9}, {0.05, 20}, 27, 4, 0.01},
                          {{0.1, 0.9}, {0.05, 20}, 37, 7.2, 0.001}};

struct choice {
    int level;
    double h;
};

struct control {
    struct choice next;
    bool extrapolates;
    int error_failures, iteration_failures; /* each keeps h from growing for one more step */
};

/* Whether the smallest component has come to rest, so that the iteration's error would show. */
static bool has_settled(const struct block *block)
{
    int least = 0;
    for (int j = 1; j < block->n; j++)
        if (fabs(block->y[j]) < fabs(block->y[least]))
            least = j;
    return fabs(block->y[least]) < 0.1 && fabs(block->f[least]) < 1e-5;
}

static bool iterate(struct gamd_block *step, const struct tuning *tuning, enum rejection *cause)
{
    struct block *block = &step->block;
    struct iteration_rule rule = block->run->system.type == IVP_ODE ? tuning->ode : tuning->dae;
    if (has_settled(block))
        rule.tolerance = lesser(rule.tolerance, SETTLED_TOLERANCE);
    rule.tolerance = greater(rule.tolerance, DBL_EPSILON / block->least_rtol);

    *cause = REJECTED_REFUSAL;
    if (!block_evaluate(block))
        return false;
    double limit = INFINITY, correction;
    for (int k = 1; k <= tuning->most_sweeps; k++) {
        if (!gamd_sweep(step, limit, &correction))
            return false;
        if (!(correction < limit))
            break;
        if (correction <= rule.tolerance)
            return true;
        limit = rule.growth * correction;
    }
    *cause = REJECTED_NEWTON;
    return false;
}

static bool solve_block(struct gamd_block *step, const struct control *control,
                        enum rejection *cause)
{
    struct block *block = &step->block;
    const struct tuning *tuning = &tunings[control->next.level];
    step->method = &gamd_methods[control->next.level];
    double length = step->method->r * control->next.h, rest = block->run->tend - block->run->t;
    block_place(block, step->method->r, 1.01 * length >= rest ? rest : length);

    double relief = tuning->index_relief * block->h;
    block_set_weights(block, (const double[]){1, 1, relief, relief * relief});
    if (!block_factor(block, step->method->gamma, cause))
        return false;
    /* The two oldest points are left out: they would spoil the extrapolation. */
    block_guess(block, control->extrapolates ? block->polynomial.degree - 2 : 0);
    return iterate(step, tuning, cause);
}

static struct choice propose(const struct block *block, int level, double caution, double error)
{
    const struct gamd_method *method = &gamd_methods[level];
    double ratio = pow(caution * error, -1.0 / method->formulas->p);
    double h = block->h * lesser(greater(ratio, 0.1), 1 / 0.12);
    return (struct choice){level, lesser(h, block->run->hmax / method->r)};
}

static double time_per_work(struct choice choice)
{
    return gamd_methods[choice.level].r * choice.h / tunings[choice.level].work;
}

static struct choice better(struct choice holder, struct choice challenger)
{
    return time_per_work(challenger) > time_per_work(holder) ? challenger : holder;
}

static void plan_after_success(struct gamd_block *step, struct control *control, double error)
{
    const struct block *block = &step->block;
    int level = control->next.level;
    struct choice best = propose(block, level, CAUTION_SAME, error);
    if (level + 1 < GAMD_LEVELS)
        best = better(best, propose(block, level + 1, CAUTION_HIGHER, gamd_higher_error(step)));
    if (level > 0)
        best = better(best, propose(block, level - 1, CAUTION_LOWER, gamd_lower_error(step)));

    if (best.level > level || control->error_failures > 0 || control->iteration_failures > 0)
        best.h = lesser(best.h, block->h);
    control->error_failures -= control->error_failures > 0;
    control->iteration_failures -= control->iteration_failures > 0;
    control->next = best;
}

/* False if the run is over. */
static bool attempt(struct gamd_block *step, struct control *control)
{
    struct block *block = &step->block;
    enum rejection cause;
    control->extrapolates = solve_block(step, control, &cause);
    if (!control->extrapolates) {
        control->iteration_failures++;
        control->next.h = block->h / 2;
        return block_reject(block, block->r * control->next.h, cause);
    }

    block_interpolate(block);
    double error = gamd_error(step);
    if (!(error <= LARGEST_ERROR)) {
        control->error_failures++;
        control->next = propose(block, control->next.level, CAUTION_RETRY, error);
        return block_reject(block, block->r * control->next.h, REJECTED_ERROR_TEST);
    }
    plan_after_success(step, control, error);
    block->has_jacobian = false;
    return block_accept(block);
}

static void integrate(void *work, struct integration *run)
{
    struct gamd_block *step = work;
    struct control control = {0};
    bool going = block_start(&step->block, gamd_methods[0].r, &control.next.h);
    while (going && run->t < run->tend)
        going = attempt(step, &control);
}

static void *create(struct integration *run)
{
    struct gamd_block *step = ARENA_NEW(run->arena, struct gamd_block, 1);
    gamd_block_init(step, run);
    return step;
}

const struct method method_gamd = {
    .create = create, .integrate = integrate, .needs_yp = true, .open_interval = true};
