/* An accepted step, as plots, output times and events see it. Times are the system's. */
#ifndef SOLVERS_DRIVER_STEP_VIEW_H
#define SOLVERS_DRIVER_STEP_VIEW_H

#include "solvers/integration.h"

struct step_view {
    int n;
    double t_old, t_new;
    const double *y_old, *y_new;
    struct dense_output dense;
    double *scratch;
};

/* The solution at a time within the step. Valid until the next call. */
static inline const double *step_solution(const struct step_view *step, double t)
{
    if (t >= step->t_new)
        return step->y_new;
    if (step->dense.evaluate) {
        step->dense.evaluate(step->dense.work, t, step->scratch);
        return step->scratch;
    }
    double part = (t - step->t_old) / (step->t_new - step->t_old);
    for (int i = 0; i < step->n; i++)
        step->scratch[i] = step->y_old[i] + part * (step->y_new[i] - step->y_old[i]);
    return step->scratch;
}

#endif
