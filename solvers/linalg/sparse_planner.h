/* Has KLU order a pencil and choose its pivots, and keeps the plan that its factorizations share.
 */
#ifndef SOLVERS_LINALG_SPARSE_PLANNER_H
#define SOLVERS_LINALG_SPARSE_PLANNER_H

#include "solvers/linalg/factorizer.h"
#include "solvers/linalg/sparse_plan.h"

#include <klu.h>

struct sparse_planner {
    int version;                  /* of the pencil's patterns */
    struct sparse_matrix pattern; /* of M and J together */
    struct sparse_matrix rows;    /* the same, transposed */
    struct arena storage;         /* of the two, and of values */
    double *values;               /* of sigma M - J on that pattern, paired if complex */
    double *row_size;
    klu_common settings;
    klu_symbolic *ordering;
    struct sparse_plan *plan; /* null before the first, and where it would be too long */
    struct sparse_cost cost;
    bool too_long; /* KLU then does each factorization itself */
};

/* The pencil's planner, brought up to date with its patterns. */
struct sparse_planner *sparse_planner_of(struct pencil *pencil);

/* KLU's factorization of sigma M - J, which the caller frees. Null if the matrix is singular. */
klu_numeric *sparse_planner_factor(struct pencil *pencil, struct shift sigma, bool is_complex);

/* Chooses pivots for the present values, and renews plan or sets too_long. False if singular. */
bool sparse_planner_replan(struct pencil *pencil, struct shift sigma, bool is_complex);

#endif
