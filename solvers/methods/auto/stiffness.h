/* Estimates of the spectral radius of df/dy, by the power method in the error weights. */
#ifndef SOLVERS_METHODS_AUTO_STIFFNESS_H
#define SOLVERS_METHODS_AUTO_STIFFNESS_H

#include "solvers/integration.h"

struct stiffness {
    double *direction; /* improves from one estimate to the next */
    double *product, *y, *f;
};

struct stiffness stiffness_new(struct integration *run);

/* At the run's point, from up to four calls of f. False if f is refused. */
bool stiffness_is_below(struct stiffness *stiffness, struct integration *run, double bound);

/* From the latest J of an implicit method. */
double stiffness_of_jacobian(struct stiffness *stiffness, struct integration *run);

#endif
