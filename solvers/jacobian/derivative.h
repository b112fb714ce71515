/* One matrix of derivatives of the system's function: J, or M of an implicit equation. */
#ifndef SOLVERS_JACOBIAN_DERIVATIVE_H
#define SOLVERS_JACOBIAN_DERIVATIVE_H

#include "solvers/linalg/sparse_matrix.h"
#include "solvers/system.h"

struct derivative {
    struct sparse_matrix *matrix; /* in the pencil */
    bool of_yp;                   /* M = -dr/dy' rather than J = dr/dy */
    int lower, upper;             /* the declared band, or IVP_FULL */

    ivp_matrix_function *routine; /* the problem's own, or null */
    double *buffer;               /* what the routine fills; all zero between calls */

    struct differences *differences;
};

/* Fills the matrix from the problem's routine, widening its pattern to every entry seen so far. */
bool derivative_analytic(struct system *system, struct derivative *derivative,
                         const struct jacobian_point *point);

/* Fills it by differences. point->f must be given. */
bool derivative_by_differences(struct system *system, struct derivative *derivative,
                               const struct jacobian_point *point);

#endif
