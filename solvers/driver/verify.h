/* Digits without a reference: far tighter solutions by unrelated methods. None uses solut. */
#ifndef SOLVERS_DRIVER_VERIFY_H
#define SOLVERS_DRIVER_VERIFY_H

#include "solvers/driver/plan.h"

/* Estimates the mescd of a run. Returns the tight solution behind the estimate, or null if there is
 * none; *verification then says why. */
const double *verify_solution(const struct integration *run, struct verification *verification);

/* The better of two tight runs that agree, or else null and a failure. */
const struct integration *verify_reference(const struct run_plan *plan,
                                           struct verification *verification,
                                           struct failure *failure);

/* One run that is much more accurate than Euler's methods can be. */
const struct integration *verify_roughly(const struct run_plan *plan);

#endif
