/* Estimates of the spectral radius of df/dy, by the power method in the error weights. */
#ifndef SOLVERS_METHODS_AUTO_STIFFNESS_H
#define SOLVERS_METHODS_AUTO_STIFFNESS_H

#include "solvers/integration.h"

struct stiffness {
    double *direction; /* improves from one estimate to the next */
    double *product, *y, *f;
};

struct stiffness stiffness_new(struct integration *run);

/* At the run's point, from four calls of f. Infinite if f is refused. */
double stiffness_by_differences(struct stiffness *stiffness, struct integration *run);

/* From the latest J of an implicit method. */
double stiffness_of_jacobian(struct stiffness *stiffness, struct integration *run);

#endif
