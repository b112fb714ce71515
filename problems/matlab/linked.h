/* The one problem that a MEX file is linked with. */
#ifndef PROBLEMS_MATLAB_LINKED_H
#define PROBLEMS_MATLAB_LINKED_H

#include "problems/load.h"

struct param_choice {
    int count; /* at most MAX_PARAMETERS */
    const struct param_value *values;
};

/* Copies them. The problem is loaded anew if they differ from the last. */
void linked_choose(struct param_choice choice);

/* Loads it on the first call. Raises an error in the host if it is invalid. */
const struct problem *linked_problem(void);

#endif
