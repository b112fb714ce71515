/* What a method works on: one run, and the driver's side of each step.
 *
 * A method's loop has this shape:
 *
 *     while (run->t < run->tend) {
 *         double t_new = step_target(run, &h);
 *         if (the attempt fails) {
 *             h = smaller;
 *             if (!step_rejected(run, h, cause))
 *                 return;
 *         } else if (!step_accepted(run, t_new, y_new, dense)) {
 *             return;
 *         }
 *     }
 */
#ifndef SOLVERS_INTEGRATION_H
#define SOLVERS_INTEGRATION_H

#include "base/failure.h"
#include "solvers/system.h"

#include <signal.h>

/* The solution at a time t within the step just accepted. */
struct dense_output {
    void (*evaluate)(void *work, double t, double *y); /* null: straight lines */
    void *work;
};

enum rejection {
    REJECTED_ERROR_TEST,
    REJECTED_NEWTON,
    REJECTED_SINGULAR,
    REJECTED_REFUSAL /* system.refusal has the details */
};

struct integration {
    struct system system;
    struct arena *arena; /* lives as long as the run */
    int n;
    const double *rtol, *atol; /* per component; all positive */

    double t, tend;   /* the current smooth interval, with t < tend at its start */
    double *y;        /* at t */
    double *yp;       /* y' at t. The driver sets it at the start of an ODE's intervals only for a
                         method with needs_yp. Every method leaves it right at tend for a DAE or an
                         IDE, and keeps it up to date at each step for an IDE. */
    double h0;        /* the first step of each interval; 0 means that the method chooses */
    double hmax;      /* infinite if there is no limit */
    double h_fixed;   /* Euler methods; 0 if none */
    bool needs_dense; /* a plot, t_out or an event will use the dense output */
    bool needs_exact_dense; /* t_out or an event will, and wants the accuracy of the steps */

    bool is_wary; /* auto must expect stiffness to switch off */

    struct stats stats; /* the method counts lu; the rest is counted for it */
    struct failure failure;
    struct warnings *warnings;
    char method_note[200]; /* what auto chose */

    /* The driver's own. */
    long max_steps;
    const volatile sig_atomic_t *interrupt;
    const struct run_plan *plan;
    struct observer *observer; /* null unless needs_dense */
    struct trail *trail;
    struct track *track; /* or null */
    double next_landing; /* a time before tend at which a step must end; else infinite */
    bool starting_over;
    int event_index; /* not 0 once an event has stopped the method */
};

/* Limits *h to hmax and to the interval, and rounds it so that t + *h is a double.
 * Returns the end of the step, which is exactly tend for the last one. */
double step_target(const struct integration *run, double *h);

/* Counts a step, moves the run to (t_new, y_new), and serves plots, output times and events.
 * y_new may be run->y. False means stop: an event or a limit has ended the run. */
bool step_accepted(struct integration *run, double t_new, const double *y_new,
                   struct dense_output dense);

/* Counts a failed attempt, which the method will repeat with h_next. False means stop: h_next is
 * too small for t or a limit is reached, and run->failure says why. */
bool step_rejected(struct integration *run, double h_next, enum rejection cause);

/* For a method that gives up by a rule of its own: records the failure in the user's terms. */
void integration_give_up(struct integration *run, enum rejection cause);

/* Forgets that a method gave up, so that another can go on from the same point. */
void integration_resume(struct integration *run);

/* Takes the run back to the start of its first interval and forgets its output and its failure,
 * but not its cost. The method returns after this, and is called again for each interval. */
void integration_start_over(struct integration *run);

/* A first step for a method of the given order, from the sizes of y, y' and the interval. */
double integration_first_step(struct integration *run, int order);

/* One per file of solvers/methods, and one row each in methods.def. */
struct method {
    /* Once per run. Takes its memory from run->arena. */
    void *(*create)(struct integration *run);
    /* Once per smooth interval, with no step size, order or history carried over. Returns with
     * run->t == run->tend, or after one of the calls above said stop or gave up. */
    void (*integrate)(void *work, struct integration *run);
    bool needs_yp;      /* see integration.yp */
    bool looks_ahead;   /* evaluates f beyond tend */
    bool open_interval; /* f sees times a few ulps inside restart points and tend, so that a jump
                           there is always taken from the right side */
};

#endif
