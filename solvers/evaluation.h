/* The parts of system.c that the Jacobian layer builds on. */
#ifndef SOLVERS_EVALUATION_H
#define SOLVERS_EVALUATION_H

#include "solvers/system.h"

/* t and y' as the problem must see them. */
struct problem_point {
    double t;
    const double *yp;
};
struct problem_point system_problem_point(struct system *system, double t, const double *yp);

/* f(t, y), or r for an IDE, counted in f_evals_jac. */
bool system_function_for_jacobian(struct system *system, const struct jacobian_point *point,
                                  double *out);

/* Records a failed evaluation, and returns false. */
bool system_refuse(struct system *system, struct refusal refusal);

/* -1 if all are finite. */
int first_not_finite(const double *values, int count);

#endif
