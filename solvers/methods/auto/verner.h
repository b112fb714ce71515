/* Verner's explicit pair of orders 7 and 6, step by step, with a measure of stiffness. */
#ifndef SOLVERS_METHODS_AUTO_VERNER_H
#define SOLVERS_METHODS_AUTO_VERNER_H

#include "solvers/methods/stepper.h"

struct verner *verner_new(struct integration *run);

extern const struct stepper verner_stepper;

/* An estimate of h |lambda| for the dominant eigenvalue, in the latest step. */
double verner_stiffness(const struct verner *verner);

#endif
