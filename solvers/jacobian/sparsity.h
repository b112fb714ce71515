/* Finds which equations depend on which unknowns, by moving unknowns and watching for any change.
 * Both functions add to a list, and return false where the problem refuses a probe. */
#ifndef SOLVERS_JACOBIAN_SPARSITY_H
#define SOLVERS_JACOBIAN_SPARSITY_H

#include "solvers/jacobian/probe.h"
#include "solvers/linalg/sparse_matrix.h"

/* Every dependence at the probe's base point. */
bool sparsity_find_all(struct probe *probe, struct position_list *found);

/* Those of one row that the matrix lacks. One evaluation shows that there are none. */
bool sparsity_find_in_row(struct probe *probe, const struct sparse_matrix *known, int row,
                          struct position_list *found);

#endif
