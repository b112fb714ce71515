/* Assembles sigma M - J as a full matrix, and hands it to the kernels for its size.
 *
 * Where the first m equations read q' = v, with v the next m unknowns, they are eliminated first.
 * Write x = (x_q, x_*), and J_q for the first m columns of the other rows. Then
 *
 *     x_q = (b_q + x_v) / sigma,
 *     (sigma M_* - J_* - J_q E / sigma) x_* = b_* + J_q b_q / sigma,
 *
 * with E picking x_v out of x_* (Hairer and Wanner II, section IV.8). The form is read off M and J
 * at each renewal, so a problem need not declare it. */
#include "solvers/linalg/dense_kernels.h"
#include "solvers/linalg/dense_tiny.h"
#include "solvers/linalg/factorizer.h"
#include "solvers/linalg/simd.h"

#include <string.h>

struct dense_lu {
    struct dense_matrix matrix;
    const struct dense_kernels *kernels;
    int m;
    struct shift reciprocal; /* 1 / sigma */
    double *coupling;        /* J_q, with the matrix's ld */
    int capacity;            /* the largest ld that the matrix has room for */
};

/* Whether rows 0 ... m - 1 hold ones at (i, i + offset), and nothing else. */
static bool has_unit_rows(const struct sparse_matrix *a, int m, int offset)
{
    int ones = 0;
    for (int j = 0; j < a->n; j++)
        for (int e = a->column_start[j]; e < a->column_start[j + 1] && a->row[e] < m; e++) {
            if (a->value[e] == 0)
                continue;
            if (a->value[e] != 1 || j != a->row[e] + offset)
                return false;
            ones++;
        }
    return ones == m;
}

static int examine_form(const struct pencil *pencil)
{
    const struct sparse_matrix *mass = &pencil->mass, *jacobian = &pencil->jacobian;
    int m = 0;
    for (; 2 * m <= pencil->n; m++) {
        int e = jacobian->column_start[m];
        if (e < jacobian->column_start[m + 1] && jacobian->row[e] == 0 && jacobian->value[e] != 0)
            break;
    }
    if (m < LANES || 2 * m > pencil->n || !has_unit_rows(jacobian, m, m) ||
        !has_unit_rows(mass, m, 0))
        return 0;
    for (int e = 0; e < mass->column_start[m]; e++)
        if (mass->row[e] >= m && mass->value[e] != 0)
            return 0;
    return m;
}

static int second_order_size(struct pencil *pencil)
{
    if (pencil->second_order == UNEXAMINED)
        pencil->second_order = pencil->n > ALWAYS_INVERTED ? examine_form(pencil) : 0;
    return pencil->second_order;
}

int dense_reduced_size(struct pencil *pencil)
{
    return pencil->n - second_order_size(pencil);
}

static void resize(struct dense_lu *lu, struct pencil *pencil, int m)
{
    struct dense_matrix *a = &lu->matrix;
    lu->m = m;
    a->n = pencil->n - m;
    a->ld = padded(a->n);
    lu->kernels = a->n <= LARGEST_INVERSE   ? &inverse_kernels
                  : a->n <= LARGEST_BLOCKED ? &blocked_kernels
                                            : &lapack_kernels;
    size_t plane = (size_t)a->ld * a->ld;
    if (a->ld > lu->capacity) {
        int planes = !a->im ? 1 : a->ld <= LARGEST_BLOCKED ? 2 : 3;
        a->re = ARENA_NEW(pencil->arena, double, planes *plane);
        lu->capacity = a->ld;
    }
    if (a->im)
        a->im = a->re + plane;
    if (m && !lu->coupling)
        lu->coupling = ARENA_NEW(pencil->arena, double, (size_t)pencil->n / 2 * padded(pencil->n));
}

static void *create(struct pencil *pencil, bool is_complex)
{
    struct dense_lu *lu = ARENA_NEW(pencil->arena, struct dense_lu, 1);
    lu->matrix.pivot = ARENA_NEW(pencil->arena, int, padded(pencil->n));
    lu->matrix.work = ARENA_NEW(pencil->arena, double, 4 * padded(pencil->n));
    lu->matrix.im = is_complex ? lu->matrix.work : NULL; /* until resize gives it a place */
    resize(lu, pencil, second_order_size(pencil));
    return lu;
}

const double *dense_inverse_of(const void *storage)
{
    return ((const struct dense_lu *)storage)->matrix.re;
}

/* Rows m ... n - 1 of some columns of a sparse matrix, as a full block with leading dimension ld.
 */
struct block {
    int m, first_column, columns, ld;
};

INLINE void add_block(double *out, const struct sparse_matrix *a, struct block block, double factor)
{
    for (int j = 0; j < block.columns; j++) {
        const int *start = a->column_start + block.first_column + j;
        for (int e = start[0]; e < start[1]; e++)
            if (a->row[e] >= block.m)
                out[a->row[e] - block.m + (size_t)j * block.ld] += factor * a->value[e];
    }
}

INLINE void set_block(double *out, const struct sparse_matrix *a, struct block block, double factor)
{
    if (!a->full) {
        memset(out, 0, (size_t)block.columns * block.ld * sizeof *out);
        add_block(out, a, block, factor);
        return;
    }
    int last = block.ld - LANES;
    vec_mask inside = LANE_NUMBERS + last < a->n - block.m;
    for (int j = 0; j < block.columns; j++, out += block.ld) {
        const double *column = a->value + block.m + (size_t)(block.first_column + j) * a->n;
        for (int i = 0; i < last; i += LANES)
            VEC(out + i) = factor * VEC(column + i);
        VEC(out + last) = (vec)((vec_mask)(factor * VEC(column + last)) & inside);
    }
}

INLINE void add_mass(double *out, const struct pencil *pencil, struct block block, double factor)
{
    if (!pencil->mass_diagonal) {
        add_block(out, &pencil->mass, block, factor);
        return;
    }
    for (int j = 0; j < block.columns; j++) { /* by vectors, as the kernels will read it */
        vec entry = VEC_ALL(factor * pencil->mass_diagonal[block.m + j]);
        VEC(out + (j & -LANES) + (size_t)j * block.ld) +=
            (vec)((vec_mask)entry & (LANE_NUMBERS == j % LANES));
    }
}

INLINE void eliminate_positions(struct dense_lu *lu, const struct pencil *pencil,
                                struct shift sigma)
{
    struct dense_matrix *a = &lu->matrix;
    complex_reciprocal(sigma.re, sigma.im, &lu->reciprocal.re, &lu->reciprocal.im);
    set_block(lu->coupling, &pencil->jacobian, (struct block){lu->m, 0, lu->m, a->ld}, 1);
    for (size_t e = 0; e < (size_t)lu->m * a->ld; e += LANES) {
        VEC(a->re + e) -= lu->reciprocal.re * VEC(lu->coupling + e);
        if (a->im)
            VEC(a->im + e) -= lu->reciprocal.im * VEC(lu->coupling + e);
    }
}

VECTORISED static bool factor(void *storage, struct pencil *pencil, struct shift sigma)
{
    struct dense_lu *lu = storage;
    struct dense_matrix *a = &lu->matrix;
    int m = pencil->n > ALWAYS_INVERTED && (sigma.re != 0 || sigma.im != 0)
                ? second_order_size(pencil)
                : 0;
    if (a->n != pencil->n - m)
        resize(lu, pencil, m);
    if (a->ld == LANES && pencil->jacobian.full && pencil->mass_diagonal)
        return invert_tiny(a, pencil, sigma);

    struct block block = {m, m, a->n, a->ld};
    size_t plane = (size_t)a->ld * a->ld, filled = (size_t)a->n * a->ld;
    set_block(a->re, &pencil->jacobian, block, -1);
    if (a->n > LARGEST_INVERSE)
        memset(a->re + filled, 0, (plane - filled) * sizeof(double));
    add_mass(a->re, pencil, block, sigma.re);
    if (a->im) {
        memset(a->im, 0, plane * sizeof(double));
        add_mass(a->im, pencil, block, sigma.im);
    }
    if (m)
        eliminate_positions(lu, pencil, sigma);
    return a->im ? lu->kernels->factor_complex(a) : lu->kernels->factor_real(a);
}

/* b_* += J_q b_q */
VECTORISED static void add_coupling(const struct dense_lu *lu, double *b)
{
    int ld = lu->matrix.ld;
    double *sum = lu->matrix.work;
    for (int i = 0; i < ld; i += LANES) {
        vec part = {0};
        for (int j = 0; j < lu->m; j++)
            part += VEC(lu->coupling + i + (size_t)j * ld) * b[j];
        VEC(sum + i) = part;
    }
    for (int i = 0; i < lu->matrix.n; i++)
        b[lu->m + i] += sum[i];
}

static void solve_real(void *storage, double *b)
{
    const struct dense_lu *lu = storage;
    int m = lu->m;
    if (!m) {
        lu->kernels->solve_real(&lu->matrix, b);
        return;
    }
    double r = lu->reciprocal.re;
    for (int i = 0; i < m; i++)
        b[i] *= r;
    add_coupling(lu, b);
    lu->kernels->solve_real(&lu->matrix, b + m);
    for (int i = 0; i < m; i++)
        b[i] += r * b[m + i];
}

static void solve_complex(void *storage, double *b_re, double *b_im)
{
    const struct dense_lu *lu = storage;
    int m = lu->m;
    if (!m) {
        lu->kernels->solve_complex(&lu->matrix, b_re, b_im);
        return;
    }
    struct shift r = lu->reciprocal;
    for (int i = 0; i < m; i++) {
        double re = r.re * b_re[i] - r.im * b_im[i];
        b_im[i] = r.re * b_im[i] + r.im * b_re[i];
        b_re[i] = re;
    }
    add_coupling(lu, b_re);
    add_coupling(lu, b_im);
    lu->kernels->solve_complex(&lu->matrix, b_re + m, b_im + m);
    for (int i = 0; i < m; i++) {
        b_re[i] += r.re * b_re[m + i] - r.im * b_im[m + i];
        b_im[i] += r.re * b_im[m + i] + r.im * b_re[m + i];
    }
}

const struct factorizer dense_factorizer = {create, factor, solve_real, solve_complex};
