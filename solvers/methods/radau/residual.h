/* Tests of a step that do not rely on J. A J that is far too stiff makes every
 * increment tiny, but it cannot make the residual so. */
#ifndef SOLVERS_METHODS_RADAU_RESIDUAL_H
#define SOLVERS_METHODS_RADAU_RESIDUAL_H

#include "solvers/methods/radau/collocation.h"

/* Whether every equation holds at every stage, to a part of the tolerance per step or to rounding.
 */
bool residuals_are_small(struct collocation *step);

/* The jump in slope from the last step to this one, times h, in tolerances. Unlike the usual
 * estimate it is not damped by stiffness, so it keeps a step from passing over a kink unseen. */
double slope_mismatch(struct collocation *step, const double *last_slope);

#endif
