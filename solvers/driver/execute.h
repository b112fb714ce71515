/* One timed integration of a plan, over all of its intervals. */
#ifndef SOLVERS_DRIVER_EXECUTE_H
#define SOLVERS_DRIVER_EXECUTE_H

#include "solvers/driver/plan.h"

/* The run lives in the plan's arena. Its method's memory is gone, and its times are the system's.
 * It has succeeded if failure.code is FAIL_NONE. */
struct integration *execute(const struct run_plan *plan);

/* Puts the run at the start of the plan, with no output and no failure. */
void execute_rewind(struct integration *run);

/* A few ulps of t, that take it safely inside an interval of this length. */
double open_margin(double t, double length);

#endif
