/* The pencil as a direct SUNLinearSolver.
 *
 * Its SUNMatrix holds no entries: it stands for (sigma M - J) / factor, and the integrator's
 * Jacobian callback sets the two numbers. Having a matrix keeps SUNDIALS' rules for direct solvers:
 * when J is renewed, and how corrections are scaled while sigma is out of date. */
#ifndef SOLVERS_METHODS_SUNDIALS_LINEAR_SOLVER_H
#define SOLVERS_METHODS_SUNDIALS_LINEAR_SOLVER_H

#include "solvers/integration.h"

#include <sundials/sundials_linearsolver.h>

struct sundials_linear {
    struct _generic_SUNLinearSolver solver;
    struct _generic_SUNMatrix matrix;
    double sigma, factor;
    bool has_jacobian; /* false after a refusal, which leaves J meaningless */
    bool singular;     /* at the latest factorization */
    struct real_lu *lu;
    struct stats *stats;
};

struct sundials_linear *sundials_linear_new(struct integration *run, SUNContext context);

#endif
