/* Radau IIA with step and order control, for radau5, radau and auto. */
#ifndef SOLVERS_METHODS_RADAU_RADAU_H
#define SOLVERS_METHODS_RADAU_RADAU_H

#include "solvers/methods/stepper.h"

struct radau_rules {
    int most_stages; /* 3, 5 or 7 */
    /* Departs from the published rules: J and the factorization are kept longer the more they cost,
     * and a step of a DAE or an IDE counts only if its end is seen to satisfy the equations. */
    bool improved;
    /* For stiffness that switches on and off: J is renewed at every step, and Newton's iteration is
     * judged by its residuals too. */
    bool wary;
};

struct radau *radau_new(struct integration *run, struct radau_rules rules);

extern const struct stepper radau_stepper;

#endif
