/* A square matrix in compressed columns, whose pattern can grow. */
#ifndef SOLVERS_LINALG_SPARSE_MATRIX_H
#define SOLVERS_LINALG_SPARSE_MATRIX_H

#include "base/arena.h"

#include <stdbool.h>

struct sparse_matrix {
    int n;
    int *column_start; /* n + 1 */
    int *row;          /* ascending within a column */
    double *value;     /* readable one vector beyond its end */
    int capacity;
    int version; /* counts the changes of pattern */
    bool full;   /* every entry is stored, so value is the matrix by columns */
};

struct position {
    int row, column;
};

struct position_list {
    struct arena *arena;
    struct position *items;
    int count, capacity;
};

void position_list_add(struct position_list *list, int row, int column);

/* A matrix with no entries. */
struct sparse_matrix sparse_empty(int n, struct arena *arena);

/* Both zero the values. Widths are clipped to the matrix, so n gives a full one. */
void sparse_set_band(struct sparse_matrix *matrix, int lower, int upper, struct arena *arena);
void sparse_widen(struct sparse_matrix *matrix, const struct position_list *more,
                  struct arena *arena);

static inline int sparse_count(const struct sparse_matrix *matrix)
{
    return matrix->column_start[matrix->n];
}

static inline bool sparse_has(const struct sparse_matrix *matrix, struct position at)
{
    for (int e = matrix->column_start[at.column]; e < matrix->column_start[at.column + 1]; e++)
        if (matrix->row[e] == at.row)
            return true;
    return false;
}

/* The pattern alone, with rows for columns. */
struct sparse_matrix sparse_transposed_pattern(const struct sparse_matrix *matrix,
                                               struct arena *arena);

/* out = matrix x */
void sparse_times(const struct sparse_matrix *matrix, const double *x, double *out);

/* An arena for temporary arrays, which runs out as its parent does. */
static inline struct arena scratch_arena(const struct arena *parent)
{
    return (struct arena){.on_exhaustion = parent->on_exhaustion};
}

#endif
