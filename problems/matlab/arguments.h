/* Checked access to the arguments of a MEX call. A wrong one raises an error in the host, so these
 * return only on success. What they allocate, the host frees when the call ends. */
#ifndef PROBLEMS_MATLAB_ARGUMENTS_H
#define PROBLEMS_MATLAB_ARGUMENTS_H

#include <mex.h>
#include <stdbool.h>

/* The arguments after the name of the call, taken from left to right. */
struct arguments {
    const char *usage;
    const mxArray **next;
    int remaining;
};

__attribute__((format(printf, 2, 3))) _Noreturn void
arguments_refuse(const struct arguments *arguments, const char *format, ...);

double take_scalar(struct arguments *arguments, const char *name);
int take_integer(struct arguments *arguments, const char *name, int min, int max);
const char *take_text(struct arguments *arguments, const char *name);

/* A copy of a vector of any length. *count is 0 if it is empty or was left out. */
double *take_list(struct arguments *arguments, const char *name, int *count);

/* A copy with n entries. A scalar is repeated if `or_scalar`. */
double *take_vector(struct arguments *arguments, const char *name, int n, bool or_scalar);

mxArray *column_of(const double *values, int count);
mxArray *column_of_integers(const int *values, int count);

#endif
