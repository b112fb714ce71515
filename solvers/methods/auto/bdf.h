/* Backward differentiation formulas of orders 1 to 5, thrifty with Jacobians and calls of f. */
#ifndef SOLVERS_METHODS_AUTO_BDF_H
#define SOLVERS_METHODS_AUTO_BDF_H

#include "solvers/methods/stepper.h"

struct bdf *bdf_new(struct integration *run);

extern const struct stepper bdf_stepper;

#endif
