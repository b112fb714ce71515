/* A method that goes one accepted step at a time, so that auto can change methods in mid-run. */
#ifndef SOLVERS_METHODS_STEPPER_H
#define SOLVERS_METHODS_STEPPER_H

#include "solvers/integration.h"

/* start and step return false where the run must stop. */
struct stepper {
    int order; /* of the error estimate, for the choice of a first step */
    /* Forgets the past, and starts from the run's t, y and yp. */
    bool (*start)(void *work, struct integration *run);
    /* Tries *h first, and leaves the size of the next step in it. */
    bool (*step)(void *work, struct integration *run, double *h);
};

static inline double stepper_first_step(const struct stepper *stepper, struct integration *run)
{
    return run->h0 > 0 ? run->h0 : integration_first_step(run, stepper->order);
}

/* The integrate of a struct method that keeps to one stepper. */
static inline void stepper_integrate(const struct stepper *stepper, void *work,
                                     struct integration *run)
{
    double h = stepper_first_step(stepper, run);
    bool go_on = stepper->start(work, run);
    while (go_on && run->t < run->tend)
        go_on = stepper->step(work, run, &h);
}

#endif
