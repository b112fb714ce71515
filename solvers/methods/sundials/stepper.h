/* What the three SUNDIALS integrators share: their set-up, and the loop over single steps.
 *
 * An integrator keeps its own clock, s = t - origin, which starts at 0. It adds up its steps
 * without rounding them to the grid of t, so far from t = 0 its time and its solution would drift
 * apart. */
#ifndef SOLVERS_METHODS_SUNDIALS_STEPPER_H
#define SOLVERS_METHODS_SUNDIALS_STEPPER_H

#include "solvers/integration.h"
#include "solvers/methods/sundials/linear_solver.h"
#include "solvers/methods/sundials/vector.h"

/* Failed attempts at one step. SUNDIALS stops at 7 to 10, often short of a step that would pass. */
enum { STEPPER_MAX_FAILURES = 50 };

enum { CALLBACK_OK = 0, CALLBACK_RETRY = 1 };

enum stepper_outcome {
    STEPPER_STEPPED,
    STEPPER_LANDED,
    STEPPER_REFUSED, /* it gave up at a refusal, but a new start may get past */
    STEPPER_FAILED
};

/* The state of an integrator after a call, with counts since its start. */
struct stepper_report {
    enum stepper_outcome outcome;
    double s; /* the time reached */
    double h; /* the step tried last; only after STEPPER_REFUSED, and 0 if there was none */
    long error_test_failures, newton_failures;
};

struct stepper;

struct stepper_ops {
    /* Forgets all history and starts at s = 0 from stepper.y, to stop at stepper.length.
     * A first step of 0 leaves the choice to the integrator. */
    void (*start)(struct stepper *stepper, double first_step);
    /* Takes one step, and leaves its result in stepper.y. */
    struct stepper_report (*step)(struct stepper *stepper);
    void (*interpolate)(struct stepper *stepper, double s, N_Vector y);
};

/* Also the user data of every callback. */
struct stepper {
    const struct stepper_ops *ops;
    struct integration *run;
    SUNContext context;
    void *memory;                   /* the integrator's */
    struct sundials_linear *linear; /* null for an explicit method */
    N_Vector y, interpolated;
    double origin, length;
    double s_old, s; /* the ends of the latest step */
};

void stepper_init(struct stepper *stepper, struct integration *run, const struct stepper_ops *ops);

/* For the status of a set-up call. With valid arguments these fail only for lack of memory. */
void stepper_require(const struct stepper *stepper, int status);

/* The integrate of a struct method, for work that begins with a struct stepper. */
void stepper_integrate(void *work, struct integration *run);

/* Callbacks. */
int stepper_weights(N_Vector y, N_Vector weights, void *stepper);
int stepper_f(double s, N_Vector y, N_Vector f, void *stepper);
void stepper_ignore_message(int code, const char *module, const char *function, char *message,
                            void *stepper);

/* The system's time, which rounding never takes past the end of the interval. */
static inline double stepper_time(const struct stepper *stepper, double s)
{
    double t = stepper->origin + s;
    return s < stepper->length && t < stepper->run->tend ? t : stepper->run->tend;
}

/* SUNDIALS writes "no limit" as 0. */
static inline double stepper_max_step(const struct stepper *stepper)
{
    return stepper->run->hmax < stepper->length ? stepper->run->hmax : 0;
}

#endif
