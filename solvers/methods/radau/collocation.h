/* One step of Radau IIA: the stage equations, the error estimate and the collocation polynomial.
 * Vectors are padded to ld, with zeros; the stages of an array lie ld apart. */
#ifndef SOLVERS_METHODS_RADAU_COLLOCATION_H
#define SOLVERS_METHODS_RADAU_COLLOCATION_H

#include "solvers/integration.h"
#include "solvers/methods/radau/tableau.h"

/* The polynomial of the last accepted step, as divided differences from its end backwards. */
struct collocation_polynomial {
    int degree;
    double t, h;                        /* the step ended at t */
    double node[RADAU_MOST_STAGES + 1]; /* (time - t) / h */
    double reciprocal_gap[RADAU_MOST_STAGES + 1][RADAU_MOST_STAGES + 1];
    double *difference; /* the first is y at t */
};

struct collocation {
    struct system *system;
    int n, ld, vectors; /* see small.h */
    const struct radau_tableau *tableau;
    double t, h, t_new;

    double *y, *f;          /* at t; f is the residual for an IDE */
    double *inverse_weight; /* of the norm */
    double *z, *w;          /* the unknowns, in both coordinates */
    double *stage_y, *stage_yp, *stage_f;
    double *error, *scratch, *scratch_f;

    struct real_lu *real;
    struct complex_lu *complex_parts[RADAU_MOST_STAGES / 2];
    struct collocation_polynomial last;
};

void collocation_create(struct collocation *step, struct integration *run, int most_stages);

/* Factors lambda_k M / h - J for every k. False if one is singular. */
bool collocation_factor(struct collocation *step);

/* Starts Newton's iteration from the last step's polynomial, or from Z = 0. */
void collocation_predict(struct collocation *step, bool extrapolate);

/* One iteration. Returns the norm of its increment, or a negative number if f is refused. */
double collocation_iterate(struct collocation *step);

/* The norm of the error estimate, repeated at y + error if it is not below 1 and `repeat` is set.
 * Negative if f is refused. */
double collocation_error(struct collocation *step, bool repeat);

/* y and y' at t_new. */
const double *collocation_end(const struct collocation *step);
void collocation_end_slope(const struct collocation *step, double *yp);

/* y' at one stage. */
void collocation_stage_slope(const struct collocation *step, int stage, double *slope);

/* The size of the correction that the residual at t_new still calls for. f_end is f there, or the
 * residual of an IDE. */
double collocation_end_defect(struct collocation *step, const double *f_end);

/* Makes the step the last accepted one, and moves t and y to its end. */
void collocation_accept(struct collocation *step);

/* A dense_output on a struct collocation. */
void collocation_interpolate(void *work, double t, double *y);

#endif
