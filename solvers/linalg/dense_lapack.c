/* Large full matrices go to LAPACK. */
#include "solvers/linalg/dense_kernels.h"

#include <stddef.h>
#include <string.h>

typedef void lapack_factor(const int *m, const int *n, double *a, const int *ld, int *pivot,
                           int *info);
typedef void lapack_solve(const char *transpose, const int *n, const int *columns, const double *a,
                          const int *ld, const int *pivot, double *b, const int *ld_b, int *info,
                          size_t transpose_length);
lapack_factor dgetrf_, zgetrf_;
lapack_solve dgetrs_, zgetrs_;

static bool factor_real(struct dense_matrix *a)
{
    int info = 0;
    dgetrf_(&a->n, &a->n, a->re, &a->ld, a->pivot, &info);
    return info == 0;
}

/* LAPACK wants each imaginary part beside its real one. They are paired up in place, through a
 * third plane that dense.c provides. */
static bool factor_complex(struct dense_matrix *a)
{
    size_t count = (size_t)a->ld * a->ld;
    double *im = memcpy(a->im + count, a->im, count * sizeof(double));
    for (size_t e = count; e-- > 0;) {
        double re = a->re[e];
        a->re[2 * e + 1] = im[e];
        a->re[2 * e] = re;
    }
    int info = 0;
    zgetrf_(&a->n, &a->n, a->re, &a->ld, a->pivot, &info);
    return info == 0;
}

static void solve_real(const struct dense_matrix *a, double *b)
{
    int one = 1, info = 0;
    dgetrs_("N", &a->n, &one, a->re, &a->ld, a->pivot, b, &a->n, &info, 1);
}

static void solve_complex(const struct dense_matrix *a, double *b_re, double *b_im)
{
    for (int i = 0; i < a->n; i++) {
        a->work[2 * i] = b_re[i];
        a->work[2 * i + 1] = b_im[i];
    }
    int one = 1, info = 0;
    zgetrs_("N", &a->n, &one, a->re, &a->ld, a->pivot, a->work, &a->n, &info, 1);
    for (int i = 0; i < a->n; i++) {
        b_re[i] = a->work[2 * i];
        b_im[i] = a->work[2 * i + 1];
    }
}

const struct dense_kernels lapack_kernels = {factor_real, factor_complex, solve_real,
                                             solve_complex};
