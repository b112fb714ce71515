/* Records the plotted components and the step sizes of a run. */
#ifndef SOLVERS_DRIVER_PLOTTER_H
#define SOLVERS_DRIVER_PLOTTER_H

#include "solvers/driver/plan.h"
#include "solvers/driver/step_view.h"

struct plotter;

struct plotter *plotter_new(const struct run_plan *plan);

/* Forgets all but the initial values. */
void plotter_rewind(struct plotter *plotter);

/* Records the step as far as t_stop, which is before its end only at an event. */
void plotter_step(struct plotter *plotter, const struct step_view *step, double t_stop);

struct plot plotter_finish(struct plotter *plotter);

#endif
