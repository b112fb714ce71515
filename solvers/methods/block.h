/* What the block methods gamd and bimd share. A step is a block of r equally spaced points
 * t_i = t + i h, so it advances by r h. Its one matrix is Omega = M - h gamma J.
 * Vectors are padded with zeros to ld entries, and rows of vectors lie ld apart. */
#ifndef SOLVERS_METHODS_BLOCK_H
#define SOLVERS_METHODS_BLOCK_H

#include "solvers/integration.h"
#include "solvers/linalg/simd.h"

#include <stddef.h>

enum { BLOCK_MOST_POINTS = 10 };

/* The polynomial through all points of a block, as backward differences at its end. */
struct block_polynomial {
    int degree; /* 0 while there is none */
    double t_end, h;
    double *differences; /* rows 0 to degree */
};

struct block {
    struct integration *run;
    int n, ld;
    double least_rtol;

    int r;
    double h, t_new;
    double *y, *f; /* rows 0 to r; row 0 is the start of the step */
    double *weights;
    struct block_polynomial polynomial;

    struct real_lu *lu;
    double sigma; /* 1 / (h gamma) */
    bool has_jacobian;
    bool jacobian_is_fresh; /* it was taken at the start of this step */
    int singular_count;     /* attempts in a row */
    double *scratch;
};

static inline double *block_row(const struct block *block, double *rows, int i)
{
    return rows + (ptrdiff_t)i * block->ld;
}

static inline double *block_y(const struct block *block, int i)
{
    return block_row(block, block->y, i);
}

static inline double *block_f(const struct block *block, int i)
{
    return block_row(block, block->f, i);
}

double *block_new_rows(const struct block *block, int count);
void block_init(struct block *block, struct integration *run);

/* Begins an interval, and gives the first h for a block of r points. Gives up, and returns false,
 * if f is refused at the start. */
bool block_start(struct block *block, int r, double *h);

/* Lays out an attempt of this length, or as near to it as hmax and the interval allow. */
void block_place(struct block *block, int r, double length);

/* The weight of a variable of index i is min(1, factor[i]) / (atol + rtol |y_0|). */
void block_set_weights(struct block *block, const double factor[4]);

/* Takes J if there is none, and factors Omega. */
bool block_factor(struct block *block, double gamma, enum rejection *cause);

/* The same with J from the current value of the last point. */
bool block_factor_at_end(struct block *block, double gamma, enum rejection *cause);

/* Sets y_1 to y_r from the stored polynomial, cut to this degree. Degree 0 gives y_0. */
void block_guess(struct block *block, int degree);

/* f_i = f(t_i, y_i), for one point or for all from 1 to r. False after a refusal. */
bool block_evaluate_at(struct block *block, int i);
bool block_evaluate(struct block *block);

/* Stores the polynomial through the current points. */
void block_interpolate(struct block *block);

/* These end an attempt, and return false if the run is over. Acceptance needs the polynomial. */
bool block_accept(struct block *block);
bool block_reject(struct block *block, double next_length, enum rejection cause);

/* out = scale * sum of c[j] * row j, over count rows. */
void block_combine(const struct block *block, double scale, const double *c, int count,
                   const double *rows, double *out);

/* out = x + a y. out may be x or y. */
void block_add(const struct block *block, const double *x, double a, const double *y, double *out);

void block_times_mass(const struct block *block, double *x); /* x = M x */
void block_solve(const struct block *block, double *x);      /* x = Omega^-1 x */

/* The root mean square of the weighted x. Infinite if x is not finite. */
double block_norm(const struct block *block, const double *x);

#endif
