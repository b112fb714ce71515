/* LU factorization with partial pivoting for wide, well-filled bands. As in LAPACK, `lower` more
 * diagonals above the band take the fill from row exchanges. The diagonal holds reciprocals.
 * is_complex is a constant at each expansion. */
#include "solvers/linalg/dense_kernels.h"
#include "solvers/linalg/factorizer.h"
#include "solvers/linalg/simd.h"

#include <string.h>

struct band_lu {
    int n, lower, upper; /* upper includes the fill */
    bool is_complex;
    size_t capacity;
    double *re, *im;
    int *pivot;
    int *top; /* the first row of each column of U that may be nonzero */
};

/* Indexed by row. */
struct column {
    double *re, *im;
};

struct band_widths pencil_band_widths(const struct pencil *pencil)
{
    struct band_widths widths = {0, 0};
    const struct sparse_matrix *matrices[] = {&pencil->mass, &pencil->jacobian};
    for (int m = 0; m < 2; m++)
        for (int j = 0; j < pencil->n; j++) {
            const int *start = matrices[m]->column_start + j, *row = matrices[m]->row;
            if (start[0] == start[1])
                continue;
            if (j - row[start[0]] > widths.upper)
                widths.upper = j - row[start[0]];
            if (row[start[1] - 1] - j > widths.lower)
                widths.lower = row[start[1] - 1] - j;
        }
    return widths;
}

INLINE struct column column_of(const struct band_lu *lu, int j, bool is_complex)
{
    size_t offset = (size_t)j * (lu->lower + lu->upper) + lu->upper;
    return (struct column){lu->re + offset, is_complex ? lu->im + offset : NULL};
}

/* x[begin ... end - 1] -= l[begin ... end - 1] x[k] */
INLINE void eliminate(struct column x, struct column l, int k, int begin, int end, bool is_complex)
{
    double *restrict x_re = x.re, *restrict x_im = x.im;
    double re = x_re[k], im = is_complex ? x_im[k] : 0;
    for (int i = begin; i < end; i++) {
        x_re[i] -= is_complex ? l.re[i] * re - l.im[i] * im : l.re[i] * re;
        if (is_complex)
            x_im[i] -= l.re[i] * im + l.im[i] * re;
    }
}

INLINE void scale(struct column x, int i, struct shift factor, bool is_complex)
{
    double re = x.re[i];
    x.re[i] = is_complex ? re * factor.re - x.im[i] * factor.im : re * factor.re;
    if (is_complex)
        x.im[i] = re * factor.im + x.im[i] * factor.re;
}

INLINE void exchange(struct column x, int i, int k, bool is_complex)
{
    swap_doubles(&x.re[i], &x.re[k]);
    if (is_complex)
        swap_doubles(&x.im[i], &x.im[k]);
}

INLINE int end_of_column(const struct band_lu *lu, int k)
{
    return k + lu->lower < lu->n ? k + lu->lower + 1 : lu->n;
}

INLINE bool eliminate_all(struct band_lu *lu, bool is_complex)
{
    int reached = -1; /* the last column that the elimination has touched */
    for (int k = 0; k < lu->n; k++) {
        struct column l = column_of(lu, k, is_complex);
        int end = end_of_column(lu, k);
        int row = pivot_row(l.re, l.im, k, end, 0.125);
        if (row < 0)
            return false;
        lu->pivot[k] = row;
        while (reached < row + lu->upper - lu->lower && reached < lu->n - 1)
            lu->top[++reached] = k;
        for (int j = k; j <= reached && row != k; j++)
            exchange(column_of(lu, j, is_complex), row, k, is_complex);

        struct shift reciprocal = {0, 0};
        if (is_complex) {
            complex_reciprocal(l.re[k], l.im[k], &reciprocal.re, &reciprocal.im);
            l.im[k] = reciprocal.im;
        } else {
            reciprocal.re = 1 / l.re[k];
        }
        l.re[k] = reciprocal.re;
        for (int i = k + 1; i < end; i++)
            scale(l, i, reciprocal, is_complex);
        for (int j = k + 1; j <= reached; j++)
            eliminate(column_of(lu, j, is_complex), l, k, k + 1, end, is_complex);
    }
    return true;
}

INLINE void solve(const struct band_lu *lu, struct column b, bool is_complex)
{
    for (int k = 0; k < lu->n; k++) {
        exchange(b, lu->pivot[k], k, is_complex);
        eliminate(b, column_of(lu, k, is_complex), k, k + 1, end_of_column(lu, k), is_complex);
    }
    for (int k = lu->n - 1; k >= 0; k--) {
        struct column u = column_of(lu, k, is_complex);
        scale(b, k, (struct shift){u.re[k], is_complex ? u.im[k] : 0}, is_complex);
        eliminate(b, u, k, lu->top[k], k, is_complex);
    }
}

static void *create(struct pencil *pencil, bool is_complex)
{
    struct band_lu *lu = ARENA_NEW(pencil->arena, struct band_lu, 1);
    lu->n = pencil->n;
    lu->is_complex = is_complex;
    lu->pivot = ARENA_NEW(pencil->arena, int, lu->n);
    lu->top = ARENA_NEW(pencil->arena, int, lu->n);
    return lu;
}

static void add(struct band_lu *lu, const struct sparse_matrix *a, struct shift factor)
{
    for (int j = 0; j < lu->n; j++) {
        struct column column = column_of(lu, j, lu->is_complex);
        for (int e = a->column_start[j]; e < a->column_start[j + 1]; e++) {
            column.re[a->row[e]] += factor.re * a->value[e];
            if (lu->is_complex)
                column.im[a->row[e]] += factor.im * a->value[e];
        }
    }
}

VECTORISED static bool factor(void *storage, struct pencil *pencil, struct shift sigma)
{
    struct band_lu *lu = storage;
    struct band_widths widths = pencil_band_widths(pencil);
    lu->lower = widths.lower;
    lu->upper = widths.upper + widths.lower;
    size_t plane = (size_t)lu->n * (lu->lower + lu->upper + 1);
    size_t size = lu->is_complex ? 2 * plane : plane;
    if (size > lu->capacity) {
        lu->re = ARENA_NEW(pencil->arena, double, size);
        lu->capacity = size;
    }
    lu->im = lu->re + plane;
    memset(lu->re, 0, size * sizeof(double));
    add(lu, &pencil->jacobian, (struct shift){-1, 0});
    add(lu, &pencil->mass, sigma);
    return lu->is_complex ? eliminate_all(lu, true) : eliminate_all(lu, false);
}

VECTORISED static void solve_real(void *storage, double *b)
{
    solve(storage, (struct column){b, NULL}, false);
}

VECTORISED static void solve_complex(void *storage, double *b_re, double *b_im)
{
    solve(storage, (struct column){b_re, b_im}, true);
}

const struct factorizer band_factorizer = {create, factor, solve_real, solve_complex};
