/* What the explicit and the Rosenbrock method share: the error norm, and the rule for the next
 * step. Vectors are padded with zeros to whole vectors. */
#ifndef SOLVERS_METHODS_ONE_STEP_H
#define SOLVERS_METHODS_ONE_STEP_H

#include "solvers/integration.h"
#include "solvers/methods/small.h"

#include <math.h>
#include <string.h>

struct one_step {
    struct system *system;
    int n, ld, vectors; /* see small.h */
    double reciprocal_n;
    double *rtol, *atol;
    double t, h, t_new;
    double *y, *f, *y_new, *f_new;

    double exponent; /* takes a mean square error to a step ratio */
    bool eager;      /* h may leap from a needlessly small first step */
    double largest_ratio;
    double accepted_h, accepted_root; /* of the preceding accepted step; 0 before the first */
    double largest_root;              /* errors below 0.01 say little about the trend */
    bool retrying;
};

void one_step_create(struct one_step *step, struct integration *run);

/* Starts from the run's t and y. Gives up, and returns false, if f is refused there. */
bool one_step_start(struct one_step *step, struct integration *run, int order);

/* The mean square of a local error, in units of the tolerances. */
INLINE double one_step_error(const struct one_step *step, const double *error, int vectors)
{
    vec squares = {0};
    for (int e = 0; e < small_length(step->ld, vectors); e += LANES) {
        vec before = VEC_ABS(VEC(step->y + e)), after = VEC_ABS(VEC(step->y_new + e));
        vec size = VEC_SELECT(before > after, before, after);
        vec scaled = VEC(error + e) / (VEC(step->atol + e) + VEC(step->rtol + e) * size);
        squares += scaled * scaled;
    }
    return VEC_SUM(squares) * step->reciprocal_n;
}

/* x^exponent to within 3 %: the bits of a double are a piecewise linear logarithm of it. That is
 * ample for a step size, and takes a tenth of the time of pow. NaN counts as a huge x. */
INLINE double rough_power(double x, double exponent)
{
    const double bits_of_one = 0x3FF0000000000000 - 0.045 * 0x1p52;
    union {
        double value;
        int64_t bits;
    } number = {fabs(x)};
    number.bits = (int64_t)(exponent * (double)number.bits + (1 - exponent) * bits_of_one);
    return number.value;
}

/* The size of the next attempt, after one with this mean square error: the smaller of the classical
 * and the predictive (Gustafsson) choice, as in Hairer and Wanner II, IV.8. */
INLINE double one_step_next_h(struct one_step *step, double error)
{
    double root = rough_power(error, step->exponent), ratio = 0.9 * root;
    if (!(error <= 1)) {
        step->retrying = true;
        return step->h * (step->accepted_h > 0 ? greater(ratio, 0.2) : 0.1);
    }
    if (step->accepted_h > 0)
        ratio = lesser(ratio, ratio * root * (step->h / (step->accepted_h * step->accepted_root)));
    step->accepted_h = step->h;
    step->accepted_root = lesser(root, step->largest_root);
    ratio = lesser(greater(ratio, 0.2), step->retrying ? 1 : step->largest_ratio);
    if (ratio < 6)
        step->largest_ratio = 6;
    step->retrying = false;
    return step->h * ratio;
}

/* Moves to the end of an accepted step. */
INLINE void one_step_move(struct one_step *step)
{
    double *y = step->y, *f = step->f;
    step->t = step->t_new;
    step->y = step->y_new;
    step->f = step->f_new;
    step->y_new = y;
    step->f_new = f;
}

#endif
