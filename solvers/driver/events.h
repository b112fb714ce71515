/* Finds the first change of sign of a problem's event functions, on the dense output. */
#ifndef SOLVERS_DRIVER_EVENTS_H
#define SOLVERS_DRIVER_EVENTS_H

#include "solvers/driver/plan.h"
#include "solvers/driver/step_view.h"

struct events;

struct events *events_new(const struct run_plan *plan);

/* Takes the signs at the start. A g that is zero there takes the sign that it has next. */
bool events_rewind(struct events *events, struct failure *failure);

struct event {
    int index; /* from 1; 0 if there is none within the step */
    double t;  /* the end of the step in that case */
};

/* Fails where geval cannot be evaluated at the end of the step. */
bool events_search(struct events *events, const struct step_view *step, struct event *event,
                   struct failure *failure);

#endif
