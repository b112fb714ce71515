/* The one problem that a MEX file is linked with. */
#ifndef PROBLEMS_MATLAB_LINKED_H
#define PROBLEMS_MATLAB_LINKED_H

#include "problems/load.h"

/* Loads it on the first call. Raises an error in the host if it is invalid. */
const struct problem *linked_problem(void);

#endif
