#include "solvers/methods/gamd/sweep.h"

#include <string.h>

static const double LEAST_ERROR = 1e-15;

void gamd_block_init(struct gamd_block *step, struct integration *run)
{
    struct block *block = &step->block;
    block_init(block, run);
    step->old_f = block_new_rows(block, GAMD_MOST_POINTS + 1);
    step->tau = block_new_rows(block, GAMD_MOST_POINTS + 1);
    step->other_tau = block_new_rows(block, GAMD_MOST_POINTS + 1);
    step->x = block_new_rows(block, 1);
    step->sum = block_new_rows(block, 1);
}

/* out = h sum_j B_ij f_j. */
static void integrate_row(const struct block *block, const struct adams_family *family, int i,
                          double *f, double *out)
{
    block_combine(block, block->h / family->denominator,
                  family->numerators[adams_row(family, block->r, i)], family->p,
                  block_row(block, f, adams_first_node(family, block->r, i)), out);
}

/* Omega Delta_i = M (y_i - y_(i-1)) - h sum_j B_ij old_f_j - h beta_i (f_(i-1) - old_f_(i-1)).
 * New values in the sum would make it Gauss-Seidel, which is not nilpotent on stiff components. */
bool gamd_sweep(struct gamd_block *step, double limit, double *correction)
{
    struct block *block = &step->block;
    double *delta = step->x, *sum = step->sum;
    memcpy(step->old_f, block->f, sizeof(double) * block->ld * (block->r + 1));
    *correction = 0;
    for (int i = 1; i <= block->r; i++) {
        block_add(block, block_y(block, i), -1, block_y(block, i - 1), delta);
        block_times_mass(block, delta);
        integrate_row(block, step->method->formulas, i, step->old_f, sum);
        block_add(block, delta, -1, sum, delta);
        block_add(block, block_f(block, i - 1), -1, block_row(block, step->old_f, i - 1), sum);
        block_add(block, delta, -block->h * step->method->beta[i], sum, delta);
        block_solve(block, delta);

        *correction = greater(*correction, block_norm(block, delta));
        if (!(*correction < limit))
            return true;
        block_add(block, block_y(block, i), -1, delta, block_y(block, i));
        if (!block_evaluate_at(block, i))
            return false;
    }
    return true;
}

/* tau_i = h sum_j (B_ij - B'_ij) f_j, for the formulas B and the better ones B'. */
static void compare(struct gamd_block *step, const struct adams_family *formulas,
                    const struct adams_family *better, double *tau)
{
    const struct block *block = &step->block;
    for (int i = 1; i <= block->r; i++) {
        double *tau_i = block_row(block, tau, i);
        integrate_row(block, formulas, i, block->f, tau_i);
        integrate_row(block, better, i, block->f, step->sum);
        block_add(block, tau_i, -1, step->sum, tau_i);
    }
}

/* The largest of the errors x_i = Omega^-1 (M x_(i-1) - tau_i) that truncation causes in y. */
static double propagate(struct gamd_block *step, double *tau)
{
    const struct block *block = &step->block;
    double error = LEAST_ERROR, *x = step->x;
    memset(x, 0, block->ld * sizeof *x);
    for (int i = 1; i <= block->r; i++) {
        block_times_mass(block, x);
        block_add(block, x, -1, block_row(block, tau, i), x);
        block_solve(block, x);
        error = greater(error, block_norm(block, x));
    }
    return error;
}

double gamd_error(struct gamd_block *step)
{
    compare(step, step->method->formulas, step->method->full, step->tau);
    return propagate(step, step->tau);
}

double gamd_lower_error(struct gamd_block *step)
{
    compare(step, step->method->lower, step->method->formulas, step->other_tau);
    return propagate(step, step->other_tau);
}

static double error_constant(const struct adams_family *family, int r, int i)
{
    return family->error[adams_row(family, r, i)];
}

/* The quotients tau_i / c_i sample h^(p+1) y^(p+1), and their second differences supply the two
 * further derivatives. Below order 9, the formulas on all points are those of order p + 2. */
double gamd_higher_error(struct gamd_block *step)
{
    const struct block *block = &step->block;
    const struct adams_family *formulas = step->method->formulas;
    int r = block->r;
    for (int i = 1; i <= r; i++) {
        int j = i < 2 ? 2 : i > r - 1 ? r - 1 : i;
        const double second_difference[] = {1 / error_constant(formulas, r, j - 1),
                                            -2 / error_constant(formulas, r, j),
                                            1 / error_constant(formulas, r, j + 1)};
        block_combine(block, error_constant(step->method->full, r, i), second_difference, 3,
                      block_row(block, step->tau, j - 1), block_row(block, step->other_tau, i));
    }
    return propagate(step, step->other_tau);
}
