#include "solvers/methods/auto/stiffness.h"

#include "solvers/evaluation.h"
#include "solvers/jacobian/probe.h"
#include "solvers/linalg/simd.h"

struct stiffness stiffness_new(struct integration *run)
{
    size_t n = run->n;
    double *vectors = ARENA_NEW(run->arena, double, 4 * n);
    return (struct stiffness){vectors, vectors + n, vectors + 2 * n, vectors + 3 * n};
}

/* Scales x to a largest entry of 1, in units of the components' typical sizes, and returns the
 * factor that it was too large by. */
static double normalise(const struct integration *run, const double *x, double *direction)
{
    double size = 0;
    for (int i = 0; i < run->n; i++)
        size = greater(size,
                       fabs(x[i]) * run->rtol[i] / (run->atol[i] + run->rtol[i] * fabs(run->y[i])));
    double scale = size > 0 && size < INFINITY ? 1 / size : 0;
    for (int i = 0; i < run->n; i++)
        direction[i] = scale * x[i];
    return size;
}

/* Mixes in a little of every direction, since the dominant one may have changed. */
static void stir(struct stiffness *stiffness, const struct integration *run)
{
    for (int i = 0; i < run->n; i++)
        stiffness->product[i] =
            stiffness->direction[i] +
            0.01 * probe_jitter(i) * probe_typical_size(&run->system, run->y, i);
    normalise(run, stiffness->product, stiffness->direction);
}

/* Growth is measured over two products, which also serves for a complex pair of eigenvalues. */
double stiffness_of_jacobian(struct stiffness *stiffness, struct integration *run)
{
    stir(stiffness, run);
    pencil_jacobian_times(run->system.pencil, stiffness->direction, stiffness->f);
    pencil_jacobian_times(run->system.pencil, stiffness->f, stiffness->product);
    return sqrt(normalise(run, stiffness->product, stiffness->direction));
}

bool stiffness_is_below(struct stiffness *stiffness, struct integration *run, double bound)
{
    const double step = 1e-7;
    struct jacobian_point point = {.t = run->t, .y = run->y};
    if (!system_function_for_jacobian(&run->system, &point, stiffness->f))
        return false;
    stir(stiffness, run);
    point.y = stiffness->y;
    double growth[3];
    for (int round = 0; round < 3; round++) {
        for (int i = 0; i < run->n; i++)
            stiffness->y[i] = run->y[i] + step * stiffness->direction[i];
        if (!system_function_for_jacobian(&run->system, &point, stiffness->product))
            return false;
        for (int i = 0; i < run->n; i++)
            stiffness->product[i] -= stiffness->f[i];
        growth[round] = normalise(run, stiffness->product, stiffness->direction) / step;
        if (growth[round] > 1000 * bound)
            return false;
    }
    return growth[1] * growth[2] < bound * bound;
}
