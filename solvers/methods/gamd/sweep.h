/* The equations of one block of a generalized Adams method,
 *
 *     M (y_i - y_(i-1)) = h sum_j B_ij f_j,      i = 1 ... r:
 *
 * their iteration, and the estimates of their error by deferred correction. */
#ifndef SOLVERS_METHODS_GAMD_SWEEP_H
#define SOLVERS_METHODS_GAMD_SWEEP_H

#include "solvers/methods/block.h"
#include "solvers/methods/gamd/formulas.h"

struct gamd_block {
    struct block block;
    const struct gamd_method *method;
    double *old_f;
    double *tau; /* rows 1 to r: the truncation errors of the current order */
    double *other_tau;
    double *x, *sum;
};

void gamd_block_init(struct gamd_block *step, struct integration *run);

/* Corrects each point in turn and renews its f. Gives the largest norm of a correction, and stops
 * early at one that is not below the limit. False after a refusal. */
bool gamd_sweep(struct gamd_block *step, double limit, double *correction);

/* The error of a converged block, and the errors that orders p - 2 and p + 2 would have made.
 * The last one builds on the first. */
double gamd_error(struct gamd_block *step);
double gamd_lower_error(struct gamd_block *step);
double gamd_higher_error(struct gamd_block *step);

#endif
