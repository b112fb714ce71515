/* Evaluations of the system's function with some unknowns moved from a base point. */
#ifndef SOLVERS_JACOBIAN_PROBE_H
#define SOLVERS_JACOBIAN_PROBE_H

#include "solvers/system.h"

#include <math.h>
#include <stdint.h>

struct probe {
    struct system *system;
    struct jacobian_point base; /* with f */
    bool of_yp;                 /* which of y and y' moves */
    double *x;                  /* a copy of the one that moves */
    double *step;               /* how far each unknown moves */
    double *response;           /* the function at the moved point */
};

/* Where one unknown may not go up, the whole group goes down, and their steps change sign.
 * False if the problem refuses both. */
bool probe_columns(struct probe *probe, const int *columns, int count);

/* A fixed pseudo-random number in [0.5, 1.5), so that the effects of two unknowns do not cancel. */
static inline double probe_jitter(int j)
{
    uint32_t bits = (uint32_t)(j + 1) * 2654435761U;
    bits = (bits ^ (bits >> 15)) * 2246822519U;
    return 0.5 + (bits >> 8) / 16777216.0;
}

static inline double probe_typical_size(const struct system *system, const double *y, int j)
{
    return fabs(y[j]) + system->atol[j] / system->rtol[j];
}

/* From y to a point a little away, at which to look for a pattern: at a start many unknowns are
 * zero, and hide their partners in products. */
static inline double probe_offset(const struct system *system, const double *y, int j)
{
    return 1e-4 * probe_jitter(system->n + j) * probe_typical_size(system, y, j);
}

#endif
