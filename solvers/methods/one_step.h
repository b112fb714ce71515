/* What the explicit and the Rosenbrock method share: the error norm, and the rule for the next
 * step. Vectors are padded with zeros to whole vectors. */
#ifndef SOLVERS_METHODS_ONE_STEP_H
#define SOLVERS_METHODS_ONE_STEP_H

#include "solvers/integration.h"
#include "solvers/linalg/simd.h"
#include "solvers/methods/step_control.h"

#include <string.h>

struct one_step {
    struct system *system;
    int n, ld;
    double *rtol, *atol;
    double t, h, t_new;
    double *y, *f, *y_new, *f_new;
    struct step_control control;
    bool retrying;
};

void one_step_create(struct one_step *step, struct integration *run);

/* Starts from the run's t and y. Gives up, and returns false, if f is refused there. */
bool one_step_start(struct one_step *step, struct integration *run, int order);

/* The root mean square of a local error, in units of the tolerances. */
INLINE double one_step_norm(const struct one_step *step, const double *error)
{
    vec squares = {0};
    for (int e = 0; e < step->ld; e += LANES) {
        vec before = VEC_ABS(VEC(step->y + e)), after = VEC_ABS(VEC(step->y_new + e));
        vec size = VEC_SELECT(before > after, before, after);
        vec scaled = VEC(error + e) / (VEC(step->atol + e) + VEC(step->rtol + e) * size);
        squares += scaled * scaled;
    }
    return sqrt(VEC_SUM(squares) / step->n);
}

/* The size of the next attempt, after one with this error. */
INLINE double one_step_next_h(struct one_step *step, double error)
{
    struct step_control *control = &step->control;
    double root = control_root(control, error), ratio = control_clip(control, 0.9 * root);
    if (!(error <= 1)) {
        step->retrying = true;
        return step->h * (control->accepted_h > 0 ? ratio : 0.1);
    }
    ratio = lesser(ratio, control_predict(control, step->h, error, root));
    if (step->retrying)
        ratio = lesser(ratio, 1);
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
