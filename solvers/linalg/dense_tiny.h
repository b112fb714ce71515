/* The inverse of sigma M - J for up to four equations, with a full J and a diagonal M. It never
 * leaves the registers: column operations take (A; I) to (I; A^-1), with the pivot of each row
 * sought among the columns. n and is_complex are constants at each expansion. */
#ifndef SOLVERS_LINALG_DENSE_TINY_H
#define SOLVERS_LINALG_DENSE_TINY_H

#include "solvers/linalg/dense_kernels.h"
#include "solvers/linalg/factorizer.h"
#include "solvers/linalg/simd.h"

#define FOR_COLUMNS(j) UNROLLED_FOR(j, n)

struct tiny_column {
    vec re, im, inverse_re, inverse_im;
};

INLINE double tiny_size(const struct tiny_column *column, int k, bool is_complex)
{
    return is_complex ? fabs(column->re[k]) + fabs(column->im[k]) : fabs(column->re[k]);
}

/* *out = factor column */
INLINE void tiny_scale(struct tiny_column *out, const struct tiny_column *column,
                       struct shift factor, bool is_complex)
{
    struct tiny_column c = *column;
    *out = (struct tiny_column){c.re * factor.re, c.im * factor.re, c.inverse_re * factor.re,
                                c.inverse_im * factor.re};
    if (is_complex) {
        out->re -= c.im * factor.im;
        out->im += c.re * factor.im;
        out->inverse_re -= c.inverse_im * factor.im;
        out->inverse_im += c.inverse_re * factor.im;
    }
}

INLINE bool tiny_eliminate(struct tiny_column *columns, int k, int n, bool is_complex)
{
    FOR_COLUMNS (j)
        if (j > k &&
            tiny_size(&columns[j], k, is_complex) > 2 * tiny_size(&columns[k], k, is_complex)) {
            struct tiny_column kept = columns[j];
            columns[j] = columns[k];
            columns[k] = kept;
        }
    struct tiny_column *pivot = &columns[k];
    if (!usable_pivot(tiny_size(pivot, k, is_complex)))
        return false;
    struct shift reciprocal = {0, 0};
    if (is_complex)
        complex_reciprocal(pivot->re[k], pivot->im[k], &reciprocal.re, &reciprocal.im);
    else
        reciprocal.re = 1 / pivot->re[k];
    tiny_scale(pivot, pivot, reciprocal, is_complex);
    FOR_COLUMNS (j)
        if (j != k) {
            struct tiny_column part, *column = &columns[j];
            tiny_scale(&part, pivot, (struct shift){column->re[k], column->im[k]}, is_complex);
            column->re -= part.re;
            column->im -= part.im;
            column->inverse_re -= part.inverse_re;
            column->inverse_im -= part.inverse_im;
        }
    return true;
}

INLINE bool tiny_invert(struct dense_matrix *a, const struct pencil *pencil, struct shift sigma,
                        int n, bool is_complex)
{
    struct tiny_column columns[LANES];
    FOR_COLUMNS (j) {
        vec unit = (vec)((vec_mask)VEC_ALL(1.0) & (LANE_NUMBERS == j));
        vec mass = unit * pencil->mass_diagonal[j];
        vec jacobian =
            (vec)((vec_mask)VEC_FRESH(pencil->jacobian.value + j * n) & (LANE_NUMBERS < n));
        columns[j] = (struct tiny_column){sigma.re * mass - jacobian, sigma.im * mass, unit, {0}};
    }
    FOR_COLUMNS (k)
        if (!tiny_eliminate(columns, k, n, is_complex))
            return false;
    FOR_COLUMNS (j) {
        VEC(a->re + j * LANES) = columns[j].inverse_re;
        if (is_complex)
            VEC(a->im + j * LANES) = columns[j].inverse_im;
    }
    return true;
}

INLINE bool invert_tiny(struct dense_matrix *a, const struct pencil *pencil, struct shift sigma)
{
#define EXPANDED(n)                                                                                \
    (a->im ? tiny_invert(a, pencil, sigma, n, true) : tiny_invert(a, pencil, sigma, n, false))
    return a->n == 1   ? EXPANDED(1)
           : a->n == 2 ? EXPANDED(2)
           : a->n == 3 ? EXPANDED(3)
                       : EXPANDED(4);
#undef EXPANDED
}

#endif
