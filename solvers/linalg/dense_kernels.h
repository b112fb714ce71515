/* Factorizations of a full matrix, real or complex, each for its own range of sizes. */
#ifndef SOLVERS_LINALG_DENSE_KERNELS_H
#define SOLVERS_LINALG_DENSE_KERNELS_H

#include <math.h>
#include <stdbool.h>

/* Stored by columns in ld x ld arrays, with ld = padded(n). The padding must arrive zeroed. */
struct dense_matrix {
    int n, ld;
    double *re, *im; /* im is null for a real matrix, and else follows re in memory */
    int *pivot;      /* ld */
    double *work;    /* 4 ld */
};

struct dense_kernels {
    bool (*factor_real)(struct dense_matrix *a);
    bool (*factor_complex)(struct dense_matrix *a);
    void (*solve_real)(const struct dense_matrix *a, double *b);
    void (*solve_complex)(const struct dense_matrix *a, double *b_re, double *b_im);
};

enum { LARGEST_INVERSE = 20, LARGEST_BLOCKED = 160 };
extern const struct dense_kernels inverse_kernels, blocked_kernels, lapack_kernels;

/* False for zero and for NaN. */
static inline bool usable_pivot(double size)
{
    return size > 0 && size < INFINITY;
}

/* 1 / (re + i im), with no overflow in the squares. */
static inline void complex_reciprocal(double re, double im, double *out_re, double *out_im)
{
    double square = re * re + im * im;
    double scale = 1;
    if (!(square > 1e-280 && square < 1e280)) {
        scale = 1 / (fabs(re) + fabs(im));
        re *= scale;
        im *= scale;
        square = re * re + im * im;
    }
    scale /= square;
    *out_re = re * scale;
    *out_im = -im * scale;
}

static inline void swap_doubles(double *a, double *b)
{
    double kept = *a;
    *a = *b;
    *b = kept;
}

/* The row, from k down, of the largest entry of a column, or -1 if none is usable. Row k itself is
 * kept if it has `preference` times that size. im may be null. */
static inline int pivot_row(const double *re, const double *im, int k, int end, double preference)
{
    double own = fabs(re[k]) + (im ? fabs(im[k]) : 0), largest = own;
    for (int i = k + 1; i < end; i++) {
        double size = fabs(re[i]) + (im ? fabs(im[i]) : 0);
        largest = size > largest ? size : largest;
    }
    if (!usable_pivot(largest))
        return -1;
    if (own >= preference * largest)
        return k;
    int row = k + 1;
    while (fabs(re[row]) + (im ? fabs(im[row]) : 0) != largest)
        row++;
    return row;
}

static inline void swap_rows(const struct dense_matrix *a, int i, int k)
{
    int columns = a->im ? 2 * a->ld : a->ld;
    for (int j = 0; j < columns; j++)
        swap_doubles(&a->re[i + j * a->ld], &a->re[k + j * a->ld]);
}

#endif
