#include "solvers/methods/radau/residual.h"

#include <math.h>
#include <string.h>

static const double SHARE_OF_TOLERANCE = 0.1;
/* An algebraic equation has no other allowance, so it gets a wider one for rounding. */
static const double ROUNDING = 1e-14, ALGEBRAIC_ROUNDING = 1e-12;

/* out = |matrix| x */
static void magnitudes_times(struct pencil_entries matrix, int n, const double *x, double *out)
{
    memset(out, 0, n * sizeof *out);
    for (int j = 0; j < n; j++)
        for (int e = matrix.column_start[j]; e < matrix.column_start[j + 1]; e++)
            out[matrix.row[e]] += fabs(matrix.value[e]) * x[j];
}

static void allow(struct collocation *step, double *allowed)
{
    const struct system *system = step->system;
    const double *end = collocation_end(step);
    double *size = step->scratch, *terms = step->error;
    for (int j = 0; j < step->n; j++)
        size[j] = SHARE_OF_TOLERANCE / (step->h * step->inverse_weight[j]);
    magnitudes_times(pencil_mass(system->pencil), step->n, size, allowed);
    for (int j = 0; j < step->n; j++)
        size[j] = fabs(step->y[j]) + system->atol[j] / system->rtol[j] +
                  fabs(end[j] - step->y[j]) * (1 + fabs(step->t) / step->h);
    magnitudes_times(pencil_jacobian(system->pencil), step->n, size, terms);
    for (int i = 0; i < step->n; i++)
        allowed[i] += (allowed[i] > 0 ? ROUNDING : ALGEBRAIC_ROUNDING) * terms[i];
}

bool residuals_are_small(struct collocation *step)
{
    double *allowed = step->scratch_f, *slope = step->scratch, *residual = step->error;
    allow(step, allowed);
    for (int s = step->tableau->s, stage = s - 1; stage >= 0; stage--) {
        double t = stage == s - 1 ? step->t_new : step->t + step->tableau->c[stage] * step->h;
        collocation_stage_slope(step, stage, slope);
        if (!system_residual(step->system, t, step->stage_y + (size_t)stage * step->ld, slope,
                             residual))
            return false;
        for (int i = 0; i < step->n; i++)
            if (fabs(residual[i]) > allowed[i])
                return false;
    }
    return true;
}

double slope_mismatch(struct collocation *step, const double *last_slope)
{
    struct pencil_entries mass = pencil_mass(step->system->pencil);
    double worst = 0;
    for (int j = 0; j < step->n; j++) {
        bool is_differential = false;
        for (int e = mass.column_start[j]; e < mass.column_start[j + 1]; e++)
            is_differential |= mass.value[e] != 0;
        double rise = 0;
        for (int k = 0; k < step->tableau->s; k++)
            rise += step->tableau->g[k] * step->z[k * step->ld + j];
        if (is_differential)
            worst = fmax(worst, fabs(rise - step->h * last_slope[j]) * step->inverse_weight[j]);
    }
    return worst;
}
