/* One sparse elimination, written out as lists so that it can be replayed on new values.
 *
 * The factors are L D U with unit triangles. Their values lie in one array of slots: the n pivots,
 * then L column by column, then U row by row. */
#ifndef SOLVERS_LINALG_SPARSE_PLAN_H
#define SOLVERS_LINALG_SPARSE_PLAN_H

#include "solvers/linalg/pencil_store.h"

/* x[to] -= value x[from] */
struct substitution {
    int to, from;
};

struct sparse_plan {
    struct arena arena;
    int users;

    int n, slots;
    int *pivot_row, *pivot_column;  /* in the matrix's own numbering */
    int *l_start, *u_start;         /* slots, for each pivot and one more */
    int *mass_slot, *jacobian_slot; /* for each of their entries */
    int *updated;                   /* the slot that each product l u is taken from, in order */
    double products;
    /* By slot. L works on the right-hand side, so by row numbers; U by column numbers. */
    struct substitution *substitution;
    double *largest_multiplier; /* by slot of L: a larger one means that the pivot has decayed */
};

struct pivot_order {
    const int *row, *column; /* of the k-th pivot */
    const double *row_size;  /* the largest entry of each row, when the pivots were chosen */
};

/* `pattern` covers the entries of M and of J. The plan starts with one user. */
struct sparse_plan *sparse_plan_new(const struct pencil *pencil,
                                    const struct sparse_matrix *pattern, struct pivot_order order);

/* Frees the plan when its last user lets go. Takes null. */
void sparse_plan_release(struct sparse_plan *plan);

#endif
