#include "solvers/evaluation.h"

#include "solvers/linalg/simd.h"

#include <math.h>
#include <string.h>

enum { SHORT_ARRAY = 8 };

typedef int64_t double_bits __attribute__((may_alias));

struct problem_point system_problem_point(struct system *system, double t, const double *yp)
{
    struct problem_point point = {system_problem_time(system, t), system->problem_yp};
    if (system->type != IVP_IDE)
        return point;
    if (!system->backward)
        return (struct problem_point){point.t, yp};
    for (int i = 0; i < system->n; i++)
        system->problem_yp[i] = -yp[i];
    return point;
}

bool system_refuse(struct system *system, struct refusal refusal)
{
    refusal.count = system->refusal.count + 1;
    system->refusal = refusal;
    return false;
}

/* 0 x is 0 for a finite x, and NaN otherwise. */
INLINE bool all_finite(const double *values, int count)
{
    int i = 0;
    double sum = 0;
    if (count > SHORT_ARRAY) {
        vec_mask bits = (vec_mask)(VEC(values + count - LANES) * 0);
        for (; i + LANES < count; i += LANES)
            bits |= (vec_mask)(VEC(values + i) * 0);
        return VEC_IS_ZERO(bits);
    }
    for (; i < count; i++)
        sum += values[i] * 0;
    return sum == 0;
}

VECTORISED int first_not_finite(const double *values, int count)
{
    if (all_finite(values, count))
        return -1;
    int i = 0;
    while (isfinite(values[i]))
        i++;
    return i;
}

bool system_refuse_function(struct system *system, double t, const double *f)
{
    struct refusal refusal = {.kind = REFUSAL_DECLINED, .routine = "feval", .t = t};
    if (f) {
        int i = first_not_finite(f, system->n);
        refusal.kind =
            ((const double_bits *)f)[i] == UNSET_BITS ? REFUSAL_UNSET : REFUSAL_NOT_FINITE;
        refusal.component = i + 1;
        refusal.value = f[i];
    }
    return system_refuse(system, refusal);
}

INLINE void mark_unset(double *f, int n)
{
    if (n < LANES) {
        double_bits *bits = (double_bits *)f;
        bits[0] = bits[n / 2] = bits[n - 1] = UNSET_BITS;
    } else if (n <= 2 * LANES) {
        *(vec_mask *)f = *(vec_mask *)(f + n - LANES) = (vec_mask){0} + UNSET_BITS;
    } else {
        memset(f, (int)UNSET_BITS, n * sizeof *f);
    }
}

/* f(t, y), or r for an IDE. */
VECTORISED static bool evaluate(struct system *system, double t, const double *y, const double *yp,
                                double *f)
{
    int n = system->n;
    struct problem_point at = system_problem_point(system, t, yp);
    mark_unset(f, n);
    bool declined = system->problem->feval(n, at.t, y, at.yp, f) != 0;
    if (declined || !all_finite(f, n))
        return system_refuse_function(system, t, declined ? NULL : f);
    if (system->type == IVP_IDE || system->backward)
        for (int i = 0; i < n; i++)
            f[i] = -f[i];
    return true;
}

bool system_f(struct system *system, double t, const double *y, double *f)
{
    system->stats->f_evals++;
    return evaluate(system, t, y, NULL, f);
}

bool system_function_for_jacobian(struct system *system, const struct jacobian_point *point,
                                  double *out)
{
    system->stats->f_evals_jac++;
    return evaluate(system, point->t, point->y, point->yp, out);
}

VECTORISED bool system_residual(struct system *system, double t, const double *y, const double *yp,
                                double *r)
{
    system->stats->f_evals++;
    if (!evaluate(system, t, y, yp, r))
        return false;
    if (system->type == IVP_IDE)
        return true;
    if (system->type == IVP_DAE) {
        pencil_mass_times(system->pencil, yp, system->scratch);
        yp = system->scratch;
    }
    for (int i = 0; i < system->n; i++)
        r[i] -= yp[i];
    return true;
}
