/* Groups of columns that share no row, so that one evaluation of f serves a whole group
 * (Curtis, Powell and Reid). */
#ifndef SOLVERS_JACOBIAN_COLOURING_H
#define SOLVERS_JACOBIAN_COLOURING_H

#include "solvers/linalg/sparse_matrix.h"

struct colouring {
    int count;
    int *start;   /* room for n + 2 */
    int *columns; /* n, by colour */
};

struct colouring colouring_new(int n, struct arena *arena);
void colour_columns(const struct sparse_matrix *matrix, struct colouring *colouring,
                    const struct arena *arena);

#endif
