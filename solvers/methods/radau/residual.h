/* A test of Newton's iteration that does not rely on J. A J that is far too stiff makes every
 * increment tiny, but it cannot make the residual so. */
#ifndef SOLVERS_METHODS_RADAU_RESIDUAL_H
#define SOLVERS_METHODS_RADAU_RESIDUAL_H

#include "solvers/methods/radau/collocation.h"

/* Whether every equation holds at every stage, to a part of the tolerance per step or to rounding.
 */
bool residuals_are_small(struct collocation *step);

#endif
