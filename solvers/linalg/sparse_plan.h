/* One sparse elimination, written out as lists so that it can be replayed on new values.
 *
 * The factors are L D U with unit triangles. Their values lie in one array of slots: the n pivots,
 * then L row by row, then U row by row. Within a row the entry whose unknown a solve finds last
 * comes last, so that the rest of the sum need not wait for it. */
#ifndef SOLVERS_LINALG_SPARSE_PLAN_H
#define SOLVERS_LINALG_SPARSE_PLAN_H

#include "solvers/linalg/pencil_store.h"

struct multiplier {
    int slot;
    float limit; /* a larger value means that the pivot has decayed */
};

struct sparse_plan {
    struct arena arena;
    int users;

    int n, slots;
    int *pivot_row, *pivot_column;  /* in the matrix's own numbering */
    int *l_start, *u_start;         /* the slots of each row; n + 1 */
    int *column;                    /* of each slot, counted among the pivots */
    int *mass_slot, *jacobian_slot; /* for each of their entries */

    int *below_start;         /* n + 1 */
    struct multiplier *below; /* L again, column by column */
    int *updated;             /* the slot that each product l u is taken from, in order */
    double products;
};

struct pivot_order {
    const int *row, *column; /* of the k-th pivot */
    const double *row_size;  /* the largest entry of each row, when the pivots were chosen */
};

/* `rows` is the transposed pattern of M and J together. The plan starts with one user. */
struct sparse_plan *sparse_plan_new(const struct pencil *pencil, const struct sparse_matrix *rows,
                                    struct pivot_order order);

/* Frees the plan when its last user lets go. Takes null. */
void sparse_plan_release(struct sparse_plan *plan);

#endif
