/* LU factorization with partial pivoting, in panels of four columns, for sizes at which LAPACK's
 * overhead still shows. The padding is made an identity block, so every loop is over whole vectors.
 * The diagonal holds the reciprocals of the pivots.
 *
 * The routines serve real and complex matrices: is_complex is a constant at each expansion, and
 * the imaginary parts of a real matrix fold away. */
#include "solvers/linalg/dense_kernels.h"
#include "solvers/linalg/simd.h"

#include <string.h>

/* A column of the matrix, or a right-hand side. */
struct column {
    double *re, *im;
};

INLINE struct column column_of(const struct dense_matrix *a, int j, bool is_complex)
{
    return (struct column){a->re + j * a->ld, is_complex ? a->im + j * a->ld : NULL};
}

/* x[i] -= l[i] x[k] */
INLINE void eliminate_entry(struct column x, struct column l, int i, int k, bool is_complex)
{
    if (is_complex) {
        double re = l.re[i] * x.re[k] - l.im[i] * x.im[k];
        x.im[i] -= l.re[i] * x.im[k] + l.im[i] * x.re[k];
        x.re[i] -= re;
    } else {
        x.re[i] -= l.re[i] * x.re[k];
    }
}

/* x[k] *= u[k] */
INLINE void scale_entry(struct column x, struct column u, int k, bool is_complex)
{
    if (is_complex) {
        double re = u.re[k] * x.re[k] - u.im[k] * x.im[k];
        x.im[k] = u.re[k] * x.im[k] + u.im[k] * x.re[k];
        x.re[k] = re;
    } else {
        x.re[k] *= u.re[k];
    }
}

struct rows {
    int begin, end;
};

/* x[rows] -= (the four columns from k)[rows] x[k ... k + 3] */
INLINE void subtract_panel(const struct dense_matrix *a, int k, struct column x, struct rows rows,
                           bool is_complex)
{
    int ld = a->ld;
    const double *re = a->re + k * ld;
    double r0 = x.re[k], r1 = x.re[k + 1], r2 = x.re[k + 2], r3 = x.re[k + 3];
    if (!is_complex) {
        for (int i = rows.begin; i < rows.end; i += LANES)
            VEC(x.re + i) -= (VEC(re + i) * r0 + VEC(re + ld + i) * r1) +
                             (VEC(re + 2 * ld + i) * r2 + VEC(re + 3 * ld + i) * r3);
        return;
    }
    const double *im = a->im + k * ld;
    double i0 = x.im[k], i1 = x.im[k + 1], i2 = x.im[k + 2], i3 = x.im[k + 3];
    for (int i = rows.begin; i < rows.end; i += LANES) {
        vec p0 = VEC(re + i), p1 = VEC(re + ld + i), q0 = VEC(im + i), q1 = VEC(im + ld + i);
        vec sum_re = (p0 * r0 - q0 * i0) + (p1 * r1 - q1 * i1);
        vec sum_im = (p0 * i0 + q0 * r0) + (p1 * i1 + q1 * r1);
        p0 = VEC(re + 2 * ld + i), p1 = VEC(re + 3 * ld + i);
        q0 = VEC(im + 2 * ld + i), q1 = VEC(im + 3 * ld + i);
        VEC(x.re + i) -= sum_re + ((p0 * r2 - q0 * i2) + (p1 * r3 - q1 * i3));
        VEC(x.im + i) -= sum_im + ((p0 * i2 + q0 * r2) + (p1 * i3 + q1 * r3));
    }
}

/* Applies the elimination of the panel at k to x. */
INLINE void forward_panel(const struct dense_matrix *a, int k, struct column x, bool is_complex)
{
#pragma GCC unroll 4
    for (int c = 0; c < LANES - 1; c++)
#pragma GCC unroll 4
        for (int i = c + 1; i < LANES; i++)
            eliminate_entry(x, column_of(a, k + c, is_complex), k + i, k + c, is_complex);
    subtract_panel(a, k, x, (struct rows){k + LANES, a->ld}, is_complex);
}

INLINE void backward_panel(const struct dense_matrix *a, int k, struct column x, bool is_complex)
{
#pragma GCC unroll 4
    for (int c = LANES - 1; c >= 0; c--) {
        struct column u = column_of(a, k + c, is_complex);
        scale_entry(x, u, k + c, is_complex);
#pragma GCC unroll 4
        for (int i = 0; i < c; i++)
            eliminate_entry(x, u, k + i, k + c, is_complex);
    }
    subtract_panel(a, k, x, (struct rows){0, k}, is_complex);
}

/* x[rows] = factor l[rows], added to the old x if keep. */
INLINE void combine_below(struct column x, struct column l, struct rows rows, const double *factor,
                          bool keep, bool is_complex)
{
    double f_re = factor[0], f_im = factor[1];
    for (int i = rows.begin & -LANES; i < rows.end; i += LANES) {
        vec_mask below = LANE_NUMBERS + i >= rows.begin;
        vec re = VEC(l.re + i) * f_re;
        if (is_complex) {
            vec im = VEC(l.re + i) * f_im + VEC(l.im + i) * f_re;
            re -= VEC(l.im + i) * f_im;
            if (keep)
                im += VEC(x.im + i);
            VEC(x.im + i) = VEC_SELECT(below, im, VEC(x.im + i));
        }
        if (keep)
            re += VEC(x.re + i);
        VEC(x.re + i) = VEC_SELECT(below, re, VEC(x.re + i));
    }
}

INLINE bool factor_panel(struct dense_matrix *a, int first, bool is_complex)
{
    for (int k = first; k < first + LANES; k++) {
        struct column l = column_of(a, k, is_complex);
        int row = pivot_row(l.re, l.im, k, a->ld, 0.125);
        if (row < 0)
            return false;
        a->pivot[k] = row;
        if (row != k)
            swap_rows(a, row, k);

        double reciprocal[2] = {0, 0};
        if (is_complex)
            complex_reciprocal(l.re[k], l.im[k], &reciprocal[0], &reciprocal[1]);
        else
            reciprocal[0] = 1 / l.re[k];
        struct rows below = {k + 1, a->ld};
        combine_below(l, l, below, reciprocal, false, is_complex);
        for (int j = k + 1; j < first + LANES; j++) {
            struct column x = column_of(a, j, is_complex);
            double factor[2] = {-x.re[k], is_complex ? -x.im[k] : 0};
            combine_below(x, l, below, factor, true, is_complex);
        }
        l.re[k] = reciprocal[0];
        if (is_complex)
            l.im[k] = reciprocal[1];
    }
    return true;
}

INLINE bool is_zero_at_panel(struct column x, int k, bool is_complex)
{
    vec_mask bits = (vec_mask)VEC(x.re + k);
    if (is_complex)
        bits |= (vec_mask)VEC(x.im + k);
    return VEC_IS_ZERO(bits);
}

INLINE bool factor(struct dense_matrix *a, bool is_complex)
{
    for (int k = a->n; k < a->ld; k++)
        a->re[k + k * a->ld] = 1;
    for (int k = 0; k < a->ld; k += LANES) {
        if (!factor_panel(a, k, is_complex))
            return false;
        for (int j = k + LANES; j < a->n; j++)
            if (!is_zero_at_panel(column_of(a, j, is_complex), k, is_complex))
                forward_panel(a, k, column_of(a, j, is_complex), is_complex);
    }
    return true;
}

INLINE void load_permuted(const struct dense_matrix *a, const double *b, double *x)
{
    VEC(x + a->ld - LANES) = (vec){0};
    memcpy(x, b, a->n * sizeof *x);
    for (int k = 0; k < a->n; k++)
        if (a->pivot[k] != k)
            swap_doubles(&x[k], &x[a->pivot[k]]);
}

INLINE void solve(const struct dense_matrix *a, struct column b, bool is_complex)
{
    struct column x = {a->work, a->work + a->ld};
    load_permuted(a, b.re, x.re);
    if (is_complex)
        load_permuted(a, b.im, x.im);
    for (int k = 0; k < a->ld; k += LANES)
        forward_panel(a, k, x, is_complex);
    for (int k = a->ld - LANES; k >= 0; k -= LANES)
        backward_panel(a, k, x, is_complex);
    memcpy(b.re, x.re, a->n * sizeof(double));
    if (is_complex)
        memcpy(b.im, x.im, a->n * sizeof(double));
}

VECTORISED static bool factor_real(struct dense_matrix *a)
{
    return factor(a, false);
}

VECTORISED static bool factor_complex(struct dense_matrix *a)
{
    return factor(a, true);
}

VECTORISED static void solve_real(const struct dense_matrix *a, double *b)
{
    solve(a, (struct column){b, NULL}, false);
}

VECTORISED static void solve_complex(const struct dense_matrix *a, double *b_re, double *b_im)
{
    solve(a, (struct column){b_re, b_im}, true);
}

const struct dense_kernels blocked_kernels = {factor_real, factor_complex, solve_real,
                                              solve_complex};
