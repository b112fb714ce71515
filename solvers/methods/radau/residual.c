#include "solvers/methods/radau/residual.h"

#include <math.h>
#include <string.h>

static const double SHARE_OF_TOLERANCE = 0.1;
/* An algebraic equation has no other allowance, so it gets a wider one for rounding. */
static const double ROUNDING = 1e-14, ALGEBRAIC_ROUNDING = 1e-12;

/* Row `stage` of to_stages, times G W / h. */
static void stage_slope(const struct collocation *step, int stage, double *slope)
{
    const double *lambda = step->tableau->lambda, *row = step->tableau->to_stages[stage];
    for (int e = 0; e < step->n; e++) {
        double sum = row[0] * lambda[0] * step->w[e];
        for (int k = 1; k < step->tableau->s; k += 2) {
            double re = step->w[k * step->ld + e], im = step->w[(k + 1) * step->ld + e];
            sum += row[k] * (lambda[k] * re - lambda[k + 1] * im) +
                   row[k + 1] * (lambda[k + 1] * re + lambda[k] * im);
        }
        slope[e] = sum / step->h;
    }
}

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
        stage_slope(step, stage, slope);
        if (!system_residual(step->system, t, step->stage_y + (size_t)stage * step->ld, slope,
                             residual))
            return false;
        for (int i = 0; i < step->n; i++)
            if (fabs(residual[i]) > allowed[i])
                return false;
    }
    return true;
}
