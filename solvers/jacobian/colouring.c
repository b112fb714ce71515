#include "solvers/jacobian/colouring.h"

#include <string.h>

struct colouring colouring_new(int n, struct arena *arena)
{
    return (struct colouring){0, ARENA_NEW(arena, int, n + 2), ARENA_NEW(arena, int, n)};
}

static void one_colour_each(int n, struct colouring *colouring)
{
    colouring->count = n;
    for (int j = 0; j < n; j++) {
        colouring->columns[j] = j;
        colouring->start[j + 1] = j + 1;
    }
}

static bool has_crowded_row(const struct sparse_matrix *rows)
{
    for (int i = 0; i < rows->n; i++)
        if (rows->column_start[i + 1] - rows->column_start[i] > 0.8 * rows->n)
            return true;
    return false;
}

/* Gives each column the first colour that none of the earlier columns in its rows has. */
static void colour_greedily(const struct sparse_matrix *matrix, const struct sparse_matrix *rows,
                            struct colouring *colouring, struct arena *scratch)
{
    int n = matrix->n;
    int *colour = ARENA_NEW(scratch, int, n), *taken_for = ARENA_NEW(scratch, int, n);
    memset(colouring->start, 0, (n + 2) * sizeof(int));
    colouring->count = 0;
    for (int j = 0; j < n; j++) {
        for (int e = matrix->column_start[j]; e < matrix->column_start[j + 1]; e++)
            for (const int *other = rows->row + rows->column_start[matrix->row[e]]; *other < j;
                 other++)
                taken_for[colour[*other]] = j + 1;
        while (taken_for[colour[j]] == j + 1)
            colour[j]++;
        colouring->start[colour[j] + 2]++;
        if (colour[j] == colouring->count)
            colouring->count++;
    }
    for (int c = 0; c < colouring->count; c++)
        colouring->start[c + 2] += colouring->start[c + 1];
    for (int j = 0; j < n; j++)
        colouring->columns[colouring->start[colour[j] + 1]++] = j;
}

void colour_columns(const struct sparse_matrix *matrix, struct colouring *colouring,
                    const struct arena *arena)
{
    if (matrix->full) {
        one_colour_each(matrix->n, colouring);
        return;
    }
    struct arena scratch = scratch_arena(arena);
    struct sparse_matrix rows = sparse_transposed_pattern(matrix, &scratch);
    if (has_crowded_row(&rows))
        one_colour_each(matrix->n, colouring);
    else
        colour_greedily(matrix, &rows, colouring, &scratch);
    arena_release(&scratch);
}
