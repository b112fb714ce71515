/* Small matrices are inverted, by Gauss-Jordan elimination. A triangular solve of this size is one
 * long chain of dependent operations; a product with the inverse is several times quicker.
 * Each routine is expanded for its number of vectors per column, which then stay in registers. */
#include "solvers/linalg/dense_kernels.h"
#include "solvers/linalg/simd.h"

#include <stddef.h>

enum { MOST_VECTORS = LARGEST_INVERSE / LANES };

/* Rows are exchanged only for a much larger pivot, which keeps the branch predictable. */
static const double DIAGONAL_PREFERENCE = 0.125;

#define FOR_VECTORS(v) UNROLLED_FOR(v, vectors)

#define EXPAND(a, call)                                                                            \
    switch ((a)->ld / LANES) {                                                                     \
    case 1:                                                                                        \
        call(1);                                                                                   \
        break;                                                                                     \
    case 2:                                                                                        \
        call(2);                                                                                   \
        break;                                                                                     \
    case 3:                                                                                        \
        call(3);                                                                                   \
        break;                                                                                     \
    case 4:                                                                                        \
        call(4);                                                                                   \
        break;                                                                                     \
    default:                                                                                       \
        call(MOST_VECTORS);                                                                        \
    }

INLINE bool bring_pivot(struct dense_matrix *a, const double *re, const double *im, int k)
{
    int row = pivot_row(re, im, k, a->n, DIAGONAL_PREFERENCE);
    a->pivot[k] = row;
    if (row > k)
        swap_rows(a, row, k);
    return row >= 0;
}

/* Exchanges of the matrix's rows are exchanges of the inverse's columns. */
INLINE void undo_exchanges(const struct dense_matrix *a, double *plane, int vectors)
{
    vec *column = (vec *)plane;
    for (int k = a->n - 1; k >= 0; k--)
        if (a->pivot[k] != k)
            FOR_VECTORS (v) {
                vec kept = column[k * vectors + v];
                column[k * vectors + v] = column[a->pivot[k] * vectors + v];
                column[a->pivot[k] * vectors + v] = kept;
            }
}

INLINE bool invert_real(struct dense_matrix *a, int vectors)
{
    int n = a->n, ld = vectors * LANES;
    double *re = a->re;
    for (int k = 0; k < n; k++) {
        double *pivot_column = re + k * ld;
        if (!bring_pivot(a, pivot_column, NULL, k))
            return false;
        double reciprocal = 1 / pivot_column[k];
        vec multiplier[MOST_VECTORS];
        vec_mask others[MOST_VECTORS];
        FOR_VECTORS (v) {
            others[v] = LANE_NUMBERS + v * LANES != k;
            multiplier[v] =
                VEC_SELECT(others[v], -VEC(pivot_column + v * LANES), (vec){0} + 1) * reciprocal;
        }
        for (int j = 0; j < n; j++) {
            vec *column = (vec *)(re + j * ld);
            double entry = re[k + j * ld];
            FOR_VECTORS (v)
                column[v] = (vec)((vec_mask)column[v] & others[v]) + multiplier[v] * entry;
        }
        FOR_VECTORS (v)
            VEC(pivot_column + v * LANES) = multiplier[v];
    }
    undo_exchanges(a, re, vectors);
    return true;
}

INLINE bool invert_complex(struct dense_matrix *a, int vectors)
{
    int n = a->n, ld = vectors * LANES;
    double *re = a->re, *im = a->im;
    for (int k = 0; k < n; k++) {
        double *pivot_re = re + k * ld, *pivot_im = im + k * ld;
        if (!bring_pivot(a, pivot_re, pivot_im, k))
            return false;
        double r_re = 0, r_im = 0;
        complex_reciprocal(pivot_re[k], pivot_im[k], &r_re, &r_im);
        vec m_re[MOST_VECTORS], m_im[MOST_VECTORS];
        vec_mask others[MOST_VECTORS];
        FOR_VECTORS (v) {
            others[v] = LANE_NUMBERS + v * LANES != k;
            vec c_re = VEC_SELECT(others[v], -VEC(pivot_re + v * LANES), (vec){0} + 1);
            vec c_im = VEC_SELECT(others[v], -VEC(pivot_im + v * LANES), (vec){0});
            m_re[v] = c_re * r_re - c_im * r_im;
            m_im[v] = c_re * r_im + c_im * r_re;
        }
        for (int j = 0; j < n; j++) {
            vec *column_re = (vec *)(re + j * ld), *column_im = (vec *)(im + j * ld);
            double e_re = re[k + j * ld], e_im = im[k + j * ld];
            FOR_VECTORS (v) {
                column_re[v] =
                    (vec)((vec_mask)column_re[v] & others[v]) + (m_re[v] * e_re - m_im[v] * e_im);
                column_im[v] =
                    (vec)((vec_mask)column_im[v] & others[v]) + (m_re[v] * e_im + m_im[v] * e_re);
            }
        }
        FOR_VECTORS (v) {
            VEC(pivot_re + v * LANES) = m_re[v];
            VEC(pivot_im + v * LANES) = m_im[v];
        }
    }
    undo_exchanges(a, re, vectors);
    undo_exchanges(a, im, vectors);
    return true;
}

/* Stores exactly n values: the caller's array has no padding. */
INLINE void store(double *b, int n, const vec *x, int vectors)
{
    FOR_VECTORS (v) {
        int left = n - v * LANES;
        if (v < vectors - 1 || left == LANES) {
            VEC(b + v * LANES) = x[v];
        } else {
            b[v * LANES] = x[v][0];
            if (left > 1)
                b[v * LANES + 1] = x[v][1];
            if (left > 2)
                b[v * LANES + 2] = x[v][2];
        }
    }
}

INLINE void multiply_real(const struct dense_matrix *a, double *b, int vectors)
{
    int n = a->n, j = n % 2;
    const vec *column = (const vec *)a->re;
    vec x[MOST_VECTORS];
    FOR_VECTORS (v)
        x[v] = column[v] * (j ? b[0] : 0);
    for (; j < n; j += 2)
        FOR_VECTORS (v)
            x[v] += column[j * vectors + v] * b[j] + column[(j + 1) * vectors + v] * b[j + 1];
    store(b, n, x, vectors);
}

INLINE void multiply_complex(const struct dense_matrix *a, double *b_re, double *b_im, int vectors)
{
    int n = a->n;
    const vec *re = (const vec *)a->re, *im = (const vec *)a->im;
    vec x_re[MOST_VECTORS], x_im[MOST_VECTORS];
    FOR_VECTORS (v)
        x_re[v] = x_im[v] = (vec){0};
    for (int j = 0; j < n; j++)
        FOR_VECTORS (v) {
            x_re[v] += re[j * vectors + v] * b_re[j] - im[j * vectors + v] * b_im[j];
            x_im[v] += re[j * vectors + v] * b_im[j] + im[j * vectors + v] * b_re[j];
        }
    store(b_re, n, x_re, vectors);
    store(b_im, n, x_im, vectors);
}

VECTORISED static bool factor_real(struct dense_matrix *a)
{
    bool regular = false;
#define CALL(vectors) regular = invert_real(a, vectors)
    EXPAND(a, CALL)
#undef CALL
    return regular;
}

VECTORISED static bool factor_complex(struct dense_matrix *a)
{
    bool regular = false;
#define CALL(vectors) regular = invert_complex(a, vectors)
    EXPAND(a, CALL)
#undef CALL
    return regular;
}

VECTORISED static void solve_real(const struct dense_matrix *a, double *b){
#define CALL(vectors) multiply_real(a, b, vectors)
    EXPAND(a, CALL)
#undef CALL
}

VECTORISED static void solve_complex(const struct dense_matrix *a, double *b_re, double *b_im)
{
#define CALL(vectors) multiply_complex(a, b_re, b_im, vectors)
    EXPAND(a, CALL)
#undef CALL
}

const struct dense_kernels inverse_kernels = {factor_real, factor_complex, solve_real,
                                              solve_complex};
