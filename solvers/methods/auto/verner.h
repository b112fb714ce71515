/* Verner's explicit pair of orders 7 and 6, step by step, with a measure of stiffness. */
#ifndef SOLVERS_METHODS_AUTO_VERNER_H
#define SOLVERS_METHODS_AUTO_VERNER_H

#include "solvers/integration.h"

/* The real stability interval ends at h lambda = -4.64. */
struct verner *verner_new(struct integration *run);

/* Both return false where the run must stop. */
bool verner_start(struct verner *verner, struct integration *run);

/* Takes one accepted step, trying *h first, and leaves the next size in *h. */
bool verner_step(struct verner *verner, struct integration *run, double *h);

/* An estimate of h |lambda| for the dominant eigenvalue, in the latest step. */
double verner_stiffness(const struct verner *verner);

#endif
