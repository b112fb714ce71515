/* What is checked of a problem before it is solved, and of a run after it. None of this is timed
 * or counted. A check that finds a fault mends the plan and warns where it can, and else fails. */
#ifndef SOLVERS_CHECKS_CHECKS_H
#define SOLVERS_CHECKS_CHECKS_H

#include "solvers/checks/inspector.h"

/* start.c: calls init, and sets y0 and yp0. */
bool read_initial_values(struct run_plan *plan, struct failure *failure);

/* start.c: all checks before solving. Needs the tolerances. */
bool check_start(struct run_plan *plan, struct failure *failure);

/* matrices.c: jeval, meval and the band widths against differences. True if it changed the plan. */
bool mend_matrices(struct run_plan *plan, const struct state *at, struct arena *arena);

/* matrices.c: M of a DAE must be the same at both states. */
bool check_mass_constant(const struct inspector *at_start, const struct state *elsewhere,
                         struct failure *failure);

/* consistency.c: the index and the start of a DAE or an IDE. */
bool check_consistency(struct run_plan *plan, struct inspector *inspector, struct failure *failure);

/* restart.c: the plan's cross_restart. It alone is timed, as it serves within a run. */
bool cross_restart(struct integration *run, double tend);

/* diagnosis.c: why the run failed, in the user's terms. */
struct failure diagnose(const struct integration *run);

/* pulse.c: a largest step that resolves a pulse which the run has stepped over; 0 if none has. */
struct missed_pulse {
    double t, hmax;
};
struct missed_pulse find_missed_pulse(const struct integration *run);

/* stall.c: a step that passed only because the method's J was far too stiff. One that shows
 * in a plot is preferred. */
struct stall {
    int component; /* from 1; 0 if there is no such step */
    double t, value, right_value;
    bool is_visible; /* in a plot of that component */
};
struct stall find_stall(const struct integration *run);

/* stall.c: whether the final values are right all the same. */
bool stall_has_healed(const struct integration *run);

/* negative.c: warns of a component that only the solver's error has made negative. */
void check_negative_values(const struct integration *run);

#endif
