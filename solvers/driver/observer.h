/* Serves the plot, the output times and the events of one integration. */
#ifndef SOLVERS_DRIVER_OBSERVER_H
#define SOLVERS_DRIVER_OBSERVER_H

#include "solvers/driver/plan.h"

/* Null if the plan asks for none of the three. */
struct observer *observer_new(const struct run_plan *plan);

/* Forgets what was seen. Sets run->failure if the event functions fail at the start. */
void observer_rewind(struct observer *observer, struct integration *run);

/* Takes note that y has jumped between two steps. */
void observer_jump(struct observer *observer, const struct integration *run);

/* Moves the run to the end of the step, or to an event within it. False if the run is over. */
bool observer_step(struct observer *observer, struct integration *run, double t_new,
                   const double *y_new, struct dense_output dense);

/* A dense output is much less accurate inside a step than near its end. So where the method can be
 * restarted at will, the step that first shows an event is dropped, with this event_index. The run
 * must then approach the event again, in an interval that ends just after it. */
enum { EVENT_AHEAD = -1 };
double observer_approach_end(const struct observer *observer);

/* The time spent on the plot and the output times so far, by wall_clock. */
double observer_seconds(const struct observer *observer);

/* Both take null. */
struct plot observer_plot(struct observer *observer);
struct output observer_output(const struct observer *observer);

#endif
