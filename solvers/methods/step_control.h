/* The classical and the predictive (Gustafsson) step size rule, as in Hairer and Wanner II, IV.8.
 */
#ifndef SOLVERS_METHODS_STEP_CONTROL_H
#define SOLVERS_METHODS_STEP_CONTROL_H

#include <math.h>
#include <stdbool.h>

struct step_control {
    double exponent; /* 1 / (the order of the error estimate) */
    double largest_ratio;
    double accepted_h, accepted_root; /* of the preceding accepted step; 0 before the first */
};

/* x^exponent for x > 0. Single precision is ample for a step size, and quicker. */
static inline double control_power(double x, double exponent)
{
    return powf((float)(x < 1e30 ? x : 1e30), (float)exponent);
}

static inline double control_clip(const struct step_control *control, double ratio)
{
    return !(ratio > 0.2) ? 0.2 : ratio < control->largest_ratio ? ratio : control->largest_ratio;
}

/* error^(-exponent), with the error kept above 1e-10. NaN counts as a huge error. */
static inline double control_root(const struct step_control *control, double error)
{
    error = error < 1e-10 ? 1e-10 : error;
    if (control->exponent == 0.25 && error < 1e30)
        return 1 / sqrtf(sqrtf((float)error));
    return control_power(error, -control->exponent);
}

/* The predictive ratio after an accepted step of size h, which is remembered for the next. */
static inline double control_predict(struct step_control *control, double h, double error,
                                     double root)
{
    double ratio = control->accepted_h > 0
                       ? 0.9 * h * root * root / (control->accepted_h * control->accepted_root)
                       : INFINITY;
    control->accepted_h = h;
    control->accepted_root = error >= 0.01 ? root : control_root(control, 0.01);
    return control_clip(control, ratio);
}

#endif
