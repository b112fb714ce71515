#include "solvers/methods/bimd/blend.h"

#include <math.h>
#include <string.h>

static const double LEAST_ERROR = 1e-100;

void bimd_block_init(struct bimd_block *step, struct integration *run)
{
    struct block *block = &step->block;
    block_init(block, run);
    step->delta = block_new_rows(block, 1);
    step->u = block_new_rows(block, 1);
    for (int k = 0; k < BIMD_KEPT_BLOCKS; k++)
        step->kept[k].delta = block_new_rows(block, 1);
    step->residuals = block_new_rows(block, BIMD_MOST_POINTS);
    step->x = block_new_rows(block, 1);
    step->z = block_new_rows(block, 1);
}

/* R = 0 suits small h lambda, and its equivalent S = gamma C^-1 R = 0 suits large ones. The blend
 * is Delta_i = Omega^-1 (S_i + M Omega^-1 (R_i - S_i)). */
bool bimd_iterate(struct bimd_block *step, double *correction)
{
    struct block *block = &step->block;
    const struct bimd_method *method = step->method;
    int r = block->r;
    if (!block_evaluate(block))
        return false;
    for (int i = 0; i < r; i++) {
        double *residual = block_row(block, step->residuals, i);
        block_add(block, block_y(block, i + 1), -1, block->y, residual);
        block_times_mass(block, residual);
        block_combine(block, block->h, method->b_and_c[i], r + 1, block->f, step->x);
        block_add(block, residual, -1, step->x, residual);
    }

    *correction = 0;
    for (int i = 0; i < r; i++) {
        double *s = step->z, *delta = step->x, *y = block_y(block, i + 1);
        block_combine(block, method->gamma, method->c_inverse[i], r, step->residuals, s);
        block_add(block, block_row(block, step->residuals, i), -1, s, delta);
        block_solve(block, delta);
        block_times_mass(block, delta);
        block_add(block, s, 1, delta, delta);
        block_solve(block, delta);
        block_add(block, y, -1, delta, y);
        *correction = greater(*correction, block_norm(block, delta));
    }
    return true;
}

/* Factors for the variables of index 1, 2 and 3. */
struct by_index {
    double factor[3];
};

static double scaled_norm(struct bimd_block *step, struct by_index scale, const double *vector)
{
    const struct block *block = &step->block;
    const int *index = block->run->system.index;
    for (int j = 0; j < block->n; j++)
        step->x[j] = scale.factor[index[j] - 1] * vector[j];
    return greater(LEAST_ERROR, block_norm(block, step->x));
}

/* The error constants of a method, in terms of the current method's Omega. Stiff components of
 * index 1 behave like those of index 2. */
static struct by_index constants(const struct bimd_block *step, const struct bimd_method *method,
                                 bool stiff)
{
    double gamma = step->method->gamma;
    const double *omega = method->omega;
    return (struct by_index){
        {stiff ? gamma * omega[1] : omega[0], gamma * omega[1], gamma * gamma * omega[2]}};
}

static void difference_of_f(const struct block *block, const struct bimd_method *method,
                            double *delta)
{
    block_combine(block, block->h, method->difference, method->r + 1, block->f, delta);
}

double bimd_error(struct bimd_block *step)
{
    const struct block *block = &step->block;
    size_t bytes = block->ld * sizeof(double);
    difference_of_f(block, step->method, step->delta);
    memcpy(step->u, step->delta, bytes);
    block_solve(block, step->u);
    step->inner_error = scaled_norm(step, constants(step, step->method, false), step->u);

    /* z = (I - Omega^-1 M)^s u */
    int s = bimd_end_powers(step->method);
    memcpy(step->z, step->u, bytes);
    for (int k = 0; k < s; k++) {
        memcpy(step->x, step->z, bytes);
        block_times_mass(block, step->x);
        block_solve(block, step->x);
        block_add(block, step->z, -1, step->x, step->z);
    }
    struct by_index at_end = constants(step, step->method, true);
    at_end.factor[2] /= s + 1;
    step->end_error = scaled_norm(step, at_end, step->z);
    return greater(step->inner_error, step->end_error);
}

void bimd_keep(struct bimd_block *step)
{
    const struct block *block = &step->block;
    double *delta = step->kept[BIMD_KEPT_BLOCKS - 1].delta;
    memmove(step->kept + 1, step->kept, (BIMD_KEPT_BLOCKS - 1) * sizeof *step->kept);
    memcpy(delta, step->delta, block->ld * sizeof *delta);
    step->kept[0] =
        (struct bimd_kept_block){block->t_new - block->r * block->h / 2, block->h, delta};
}

double bimd_reduced_error(struct bimd_block *step)
{
    return scaled_norm(step, constants(step, step->method, true), step->u);
}

double bimd_lower_error(struct bimd_block *step, bool stiff)
{
    const struct bimd_method *lower = step->method - 1;
    difference_of_f(&step->block, lower, step->z);
    block_solve(&step->block, step->z);
    return scaled_norm(step, constants(step, lower, stiff), step->z);
}

/* The higher method's delta has one or two more derivatives, which come from a divided difference
 * of delta / h^(r+1) over the kept blocks. Times are in units of h, so that no power overflows. */
double bimd_higher_reduced_error(struct bimd_block *step)
{
    const struct block *block = &step->block;
    const struct bimd_method *higher = step->method + 1;
    const struct bimd_kept_block *kept = step->kept;
    int order = higher->r - block->r;
    memset(step->z, 0, block->ld * sizeof(double));
    for (int k = 0; k <= order; k++) {
        double factorial = order, weight = factorial * pow(block->h / kept[k].h, block->r + 1);
        for (int other = 0; other <= order; other++)
            if (other != k)
                weight *= block->h / (kept[k].middle - kept[other].middle);
        block_add(block, step->z, weight, kept[k].delta, step->z);
    }
    block_solve(block, step->z);
    return scaled_norm(step, constants(step, higher, true), step->z);
}
