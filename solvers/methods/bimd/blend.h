/* The equations of one block of a blended implicit method,
 *
 *     R_i = M (y_i - y_0) - h (b_i f_0 + sum_j C_ij f_j) = 0,      i = 1 ... r:
 *
 * their iteration, and the estimates of their error by deferred correction. */
#ifndef SOLVERS_METHODS_BIMD_BLEND_H
#define SOLVERS_METHODS_BIMD_BLEND_H

#include "solvers/methods/bimd/formulas.h"
#include "solvers/methods/block.h"

enum { BIMD_KEPT_BLOCKS = 3 };

struct bimd_block {
    struct block block;
    const struct bimd_method *method;

    int iterations;
    double rate; /* of contraction */

    double inner_error, end_error; /* at the interior points and at the last one */
    double *delta;                 /* h times the r-th difference of f: h^(r+1) M y^(r+1) */
    double *u;                     /* Omega^-1 delta */

    struct bimd_kept_block {
        double middle, h;
        double *delta;
    } kept[BIMD_KEPT_BLOCKS]; /* accepted ones, the latest first */

    double *residuals, *x, *z;
};

void bimd_block_init(struct bimd_block *step, struct integration *run);

/* One blended iteration. Gives the largest norm of a correction. False after a refusal. */
bool bimd_iterate(struct bimd_block *step, double *correction);

/* The powers of I - Omega^-1 M in the estimate at the last point. */
static inline int bimd_end_powers(const struct bimd_method *method)
{
    return method->r == 3 ? 1 : 2;
}

/* Sets inner_error and end_error from a converged block and its f, and returns the larger. */
double bimd_error(struct bimd_block *step);

/* Adds the block to the kept ones. */
void bimd_keep(struct bimd_block *step);

/* The error of the block where stiffness has reduced the order of the last point too. */
double bimd_reduced_error(struct bimd_block *step);

/* The errors that the neighbouring methods would have made. The higher one suffers the same
 * reduction, and needs the kept blocks to be of the current method. */
double bimd_lower_error(struct bimd_block *step, bool stiff);
double bimd_higher_reduced_error(struct bimd_block *step);

#endif
