/* An N_Vector in an arena. Debian compiles SUNDIALS' own without optimization. */
#ifndef SOLVERS_METHODS_SUNDIALS_VECTOR_H
#define SOLVERS_METHODS_SUNDIALS_VECTOR_H

#include "base/arena.h"

#include <sundials/sundials_nvector.h>

struct sundials_vector {
    struct _generic_N_Vector base;
    struct arena *arena; /* of its clones too */
    int n;
    double *data;
};

/* A vector of zeros, with the operations that CVODE, IDA and ERKStep use where there are no
 * inequality constraints. Destroying it does nothing. */
N_Vector sundials_vector_new(struct arena *arena, int n, SUNContext context);

static inline double *sundials_data(N_Vector v)
{
    return ((struct sundials_vector *)v)->data;
}

#endif
