/* The fast path for ODEs and DAEs of up to twelve equations.
 *
 * A step of such a system is one chain of dependent operations, a few hundred nanoseconds long, and
 * calls and loops would double it. So a method's inner routine takes `vectors`, the length of its
 * arrays in vectors, and is expanded for 1, 2 and 3, and for 0, which stands for any size. */
#ifndef SOLVERS_METHODS_SMALL_H
#define SOLVERS_METHODS_SMALL_H

#include "solvers/evaluation.h"
#include "solvers/linalg/pencil_store.h"
#include "solvers/linalg/simd.h"

enum { SMALL_VECTORS = ALWAYS_INVERTED / LANES };

static inline int small_vectors(const struct system *system)
{
    return system->n <= ALWAYS_INVERTED && system->type != IVP_IDE ? padded(system->n) / LANES : 0;
}

#define EXPAND_SMALL(vectors, routine, ...)                                                        \
    ((vectors) == 1   ? routine(__VA_ARGS__, 1)                                                    \
     : (vectors) == 2 ? routine(__VA_ARGS__, 2)                                                    \
     : (vectors) == 3 ? routine(__VA_ARGS__, 3)                                                    \
                      : routine(__VA_ARGS__, 0))

/* The padded length, as a constant where it can be. */
INLINE int small_length(int ld, int vectors)
{
    return vectors ? vectors * LANES : ld;
}

INLINE void small_mark_unset(double *f, int n, int vectors)
{
    for (int v = 0; v < vectors; v++)
        *(vec_mask *)(f + v * LANES) = (LANE_NUMBERS + v * LANES < n) & UNSET_BITS;
}

/* system_f on a padded f, without the count. */
INLINE bool small_evaluate(struct system *system, double t, const double *y, double *f, int vectors)
{
    small_mark_unset(f, system->n, vectors);
    double time = system_problem_time(system, t);
    if (system->problem->feval(system->n, time, y, system->problem_yp, f) != 0)
        return system_refuse_function(system, t, NULL);

    vec_mask not_finite = {0};
    for (int v = 0; v < vectors; v++) {
        vec value = VEC_FRESH(f + v * LANES);
        not_finite |= (vec_mask)(value * 0);
        if (system->backward)
            VEC(f + v * LANES) = -value;
    }
    return VEC_IS_ZERO(not_finite) || system_refuse_function(system, t, f);
}

INLINE bool small_f(struct system *system, double t, const double *y, double *f, int vectors)
{
    if (!vectors)
        return system_f(system, t, y, f);
    system->stats->f_evals++;
    return small_evaluate(system, t, y, f, vectors);
}

/* The values of small_f, from e on. */
#define SMALL_F_AT(f, e, vectors) ((vectors) ? (vec)VEC_FRESH((f) + (e)) : (vec)VEC((f) + (e)))

/* x = inverse (a + b), where b may be null. */
INLINE void small_product(const double *inverse, const double *a, const double *b, vec *x,
                          int vectors)
{
    const vec *column = (const vec *)inverse;
#pragma GCC unroll 3
    for (int j = 0; j < vectors * LANES; j += LANES) {
        double factor[LANES];
#pragma GCC unroll 4
        for (int k = 0; k < LANES; k++)
            factor[k] = b ? a[j + k] + b[j + k] : a[j + k];
#pragma GCC unroll 3
        for (int v = 0; v < vectors; v++) {
            const vec *at = column + j * vectors + v;
            vec sum = (at[0] * factor[0] + at[vectors] * factor[1]) +
                      (at[2 * vectors] * factor[2] + at[3 * vectors] * factor[3]);
            if (j > 0)
                sum += x[v];
            x[v] = sum;
        }
    }
}

/* x = lu^-1 (x + more), on padded arrays. more may be null. */
INLINE void small_solve(const struct real_lu *lu, double *x, const double *more, int ld,
                        int vectors)
{
    if (!vectors) {
        for (int e = 0; more && e < ld; e += LANES)
            VEC(x + e) += VEC(more + e);
        real_lu_solve(lu, x);
        return;
    }
    vec solution[SMALL_VECTORS];
    small_product(lu_inverse(lu), x, more, solution, vectors);
    for (int v = 0; v < vectors; v++)
        VEC(x + v * LANES) = solution[v];
}

INLINE void small_solve_complex(const struct complex_lu *lu, double *re, double *im, int vectors)
{
    if (!vectors) {
        complex_lu_solve(lu, re, im);
        return;
    }
    const double *of_re = lu_inverse(lu), *of_im = of_re + vectors * vectors * LANES * LANES;
    vec re_re[SMALL_VECTORS], im_im[SMALL_VECTORS], re_im[SMALL_VECTORS], im_re[SMALL_VECTORS];
    small_product(of_re, re, NULL, re_re, vectors);
    small_product(of_im, im, NULL, im_im, vectors);
    small_product(of_re, im, NULL, re_im, vectors);
    small_product(of_im, re, NULL, im_re, vectors);
    for (int v = 0; v < vectors; v++) {
        VEC(re + v * LANES) = re_re[v] - im_im[v];
        VEC(im + v * LANES) = re_im[v] + im_re[v];
    }
}

#endif
