#include "solvers/linalg/sparse_matrix.h"

#include "solvers/linalg/simd.h"

#include <limits.h>
#include <string.h>

void position_list_add(struct position_list *list, int row, int column)
{
    if (list->count == list->capacity) {
        if (list->capacity > INT_MAX / 8)
            arena_exhausted(list->arena);
        list->capacity = list->capacity ? 2 * list->capacity : 256;
        struct position *items = ARENA_NEW(list->arena, struct position, list->capacity);
        if (list->count)
            memcpy(items, list->items, list->count * sizeof *items);
        list->items = items;
    }
    list->items[list->count++] = (struct position){row, column};
}

struct sparse_matrix sparse_empty(int n, struct arena *arena)
{
    return (struct sparse_matrix){.n = n, .column_start = ARENA_NEW(arena, int, n + 1)};
}

static void start_new_pattern(struct sparse_matrix *matrix, long count, struct arena *arena)
{
    matrix->version++;
    if (matrix->value && count <= matrix->capacity) {
        memset(matrix->value, 0, count * sizeof(double));
        return;
    }
    if (count > INT_MAX / 2)
        arena_exhausted(arena);
    /* A pattern that has grown once will probably grow again. */
    matrix->capacity = matrix->value ? count + count / 2 : count;
    matrix->row = ARENA_NEW(arena, int, matrix->capacity);
    matrix->value = ARENA_NEW(arena, double, matrix->capacity + LANES);
}

void sparse_set_band(struct sparse_matrix *matrix, int lower, int upper, struct arena *arena)
{
    int n = matrix->n;
    long width = (long)lower + upper + 1;
    start_new_pattern(matrix, n * (width < n ? width : n), arena);
    int count = 0;
    for (int j = 0; j < n; j++) {
        int last = j + lower < n ? j + lower : n - 1;
        for (int i = j > upper ? j - upper : 0; i <= last; i++)
            matrix->row[count++] = i;
        matrix->column_start[j + 1] = count;
    }
    matrix->full = count == (long)n * n;
}

/* Turns counts, kept one place up, into the starts of their groups. */
static void accumulate(int *start, int n)
{
    for (int i = 0; i < n; i++)
        start[i + 1] += start[i];
}

/* Groups the old and the new positions by row. Columns may repeat, in any order. */
static struct sparse_matrix group_by_row(const struct sparse_matrix *matrix,
                                         const struct position_list *more, struct arena *arena)
{
    int n = matrix->n;
    struct sparse_matrix rows = sparse_empty(n, arena);
    for (int e = 0; e < sparse_count(matrix); e++)
        rows.column_start[matrix->row[e] + 1]++;
    for (int e = 0; e < more->count; e++)
        rows.column_start[more->items[e].row + 1]++;
    accumulate(rows.column_start, n);

    rows.row = ARENA_NEW(arena, int, sparse_count(&rows));
    int *next = arena_copy(arena, rows.column_start, n, sizeof(int));
    for (int j = 0; j < n; j++)
        for (int e = matrix->column_start[j]; e < matrix->column_start[j + 1]; e++)
            rows.row[next[matrix->row[e]]++] = j;
    for (int e = 0; e < more->count; e++)
        rows.row[next[more->items[e].row]++] = more->items[e].column;
    return rows;
}

struct sparse_matrix sparse_transposed_pattern(const struct sparse_matrix *matrix,
                                               struct arena *arena)
{
    return group_by_row(matrix, &(struct position_list){0}, arena);
}

void sparse_widen(struct sparse_matrix *matrix, const struct position_list *more,
                  struct arena *arena)
{
    int n = matrix->n;
    struct arena scratch = scratch_arena(arena);
    struct sparse_matrix rows = group_by_row(matrix, more, &scratch);
    struct sparse_matrix sorted = sparse_transposed_pattern(&rows, &scratch);

    start_new_pattern(matrix, sparse_count(&sorted), arena);
    int count = 0;
    for (int j = 0; j < n; j++) {
        for (int e = sorted.column_start[j]; e < sorted.column_start[j + 1]; e++)
            if (e == sorted.column_start[j] || sorted.row[e] != sorted.row[e - 1])
                matrix->row[count++] = sorted.row[e];
        matrix->column_start[j + 1] = count;
    }
    matrix->full = count == (long)n * n;
    arena_release(&scratch);
}

void sparse_times(const struct sparse_matrix *matrix, const double *x, double *out)
{
    memset(out, 0, matrix->n * sizeof *out);
    for (int j = 0; j < matrix->n; j++)
        for (int e = matrix->column_start[j]; e < matrix->column_start[j + 1]; e++)
            out[matrix->row[e]] += matrix->value[e] * x[j];
}
