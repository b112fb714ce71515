/* Error weights and the norm that goes with them. */
#ifndef SOLVERS_METHODS_WEIGHTS_H
#define SOLVERS_METHODS_WEIGHTS_H

#include "solvers/integration.h"

#include <math.h>

/* w = 1 / (atol + rtol |y|). */
static inline void weights_at(const struct integration *run, const double *y, double *restrict w)
{
    const double *rtol = run->rtol, *atol = run->atol;
    for (int i = 0, n = run->n; i < n; i++)
        w[i] = 1 / (atol[i] + rtol[i] * fabs(y[i]));
}

/* The same times h^(index - 1), since each level of index costs a variable one power of h. */
static inline void weights_by_index(const struct integration *run, const double *y, double h,
                                    double *restrict w)
{
    weights_at(run, y, w);
    if (run->system.max_index > 1) {
        const double power[] = {1, 1, h, h * h};
        for (int i = 0, n = run->n; i < n; i++)
            w[i] *= power[run->system.index[i]];
    }
}

/* The mean of (w x)^2. Four partial sums let the compiler vectorise without reordering. */
static inline double weighted_mean_square(int n, const double *x, const double *w)
{
    double sum[4] = {0, 0, 0, 0};
    int i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++)
            sum[lane] += (w[i + lane] * x[i + lane]) * (w[i + lane] * x[i + lane]);
    double total = (sum[0] + sum[2]) + (sum[1] + sum[3]);
    for (; i < n; i++)
        total += (w[i] * x[i]) * (w[i] * x[i]);
    return total / n;
}

static inline double weighted_norm(int n, const double *x, const double *w)
{
    return sqrt(weighted_mean_square(n, x, w));
}

#endif
