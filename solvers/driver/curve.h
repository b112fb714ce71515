/* Series over a common time, recorded in bounded memory and thinned so that peaks survive. */
#ifndef SOLVERS_DRIVER_CURVE_H
#define SOLVERS_DRIVER_CURVE_H

#include "base/arena.h"

struct curve;

/* The finished curve has at most `points` points, of which there must be 2 or more. */
struct curve *curve_new(struct arena *arena, int series, int points);
void curve_clear(struct curve *curve);

/* Times must not fall. */
void curve_add(struct curve *curve, double t, const double *values);

/* Thins the curve for the last time, and returns the number of its points. */
int curve_finish(struct curve *curve);

/* Copies of a finished curve. The times are multiplied by `direction`. */
double *curve_times(const struct curve *curve, double direction, struct arena *arena);
double *curve_series(const struct curve *curve, int series, struct arena *arena);

#endif
