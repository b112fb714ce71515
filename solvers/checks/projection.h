/* Makes a state of a DAE or an IDE consistent, by way of R = (sigma M - J)^-1 for a sigma far above
 * every rate of the problem.
 *
 * P = R sigma M then keeps the part of a vector that the differential equations govern. So of the
 * Newton correction d = R r, the part d - P d is the jump that y must make to satisfy the algebraic
 * equations, and sigma P d is the error of y'. */
#ifndef SOLVERS_CHECKS_PROJECTION_H
#define SOLVERS_CHECKS_PROJECTION_H

#include "solvers/checks/inspector.h"

static const double SIGMA_PER_RATE = 1e6;

struct projection {
    struct inspector *inspector;
    const struct run_plan *plan;
    int n;
    const int *index; /* as declared or as found, whichever is higher */
    int max_index;
    struct pencil *pencil;
    struct real_lu *lu;
    double sigma;
    const struct state *origin;
    struct state at; /* starts as a copy of origin */
    double *r, *jump, *slope_error, *scratch;
};

/* Takes J and M at the origin. False if they are refused. */
bool projection_begin(struct projection *s, struct inspector *inspector,
                      const struct state *origin);

/* A bound on the rates of the differential equations. */
double projection_rate(const struct projection *s);

/* These set R, and r. False for a singular matrix, and for a refusal. */
bool projection_factor(struct projection *s, double sigma);
bool projection_evaluate(struct projection *s);

/* out = P x */
void projection_apply(const struct projection *s, const double *x, double *out);

/* Sets jump and slope_error from r. With a higher index only the jumps of index 1 variables mean
 * anything. */
void projection_split(struct projection *s);

/* Newton's method from a split correction on. It keeps what the differential equations govern. */
bool projection_repair(struct projection *s);

struct excess {
    double size; /* NAN counts as infinite */
    int component;
};

/* The largest change of y, in units of its tolerance or of `least` times its size. */
struct excess projection_excess(const struct projection *s, const double *change, double least);

/* The error of y', beside the largest y'. */
double projection_slope_doubt(const struct projection *s);

/* The equation that is furthest from satisfied, algebraic ones first. From 1. */
int projection_worst_equation(const struct projection *s);

static inline bool has_higher_index(const struct projection *s)
{
    return s->max_index > 1;
}

#endif
