/* The parts of system.c that the Jacobian layer and the fast path of the methods build on. */
#ifndef SOLVERS_EVALUATION_H
#define SOLVERS_EVALUATION_H

#include "solvers/system.h"

/* f arrives filled with this NaN, which no arithmetic makes: so a component that the problem never
 * sets is seen, and no result depends on what memory held before. */
enum { UNSET_BITS = -1 };

static inline double system_problem_time(const struct system *system, double t)
{
    t = t < system->t_min ? system->t_min : t > system->t_max ? system->t_max : t;
    return system->backward ? -t : t;
}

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

/* The same for values of f that are not all finite, or for null where f declined. */
bool system_refuse_function(struct system *system, double t, const double *f);

/* -1 if all are finite. */
int first_not_finite(const double *values, int count);

#endif
