/* Cash's modified extended BDF on a table of backward differences.
 *
 * Row j of a table is the j-th backward difference of y at t_n, on a grid of spacing h. With
 * x = (t - t_n) / h it stands for the polynomial
 *
 *     P(x) = sum_j N_j(x) row_j,     N_j(x) = x (x + 1) ... (x + j - 1) / j!.
 *
 * Every coefficient follows from requiring a formula to be exact for the N_j. */
#ifndef SOLVERS_METHODS_MEBDF_FORMULAS_H
#define SOLVERS_METHODS_MEBDF_FORMULAS_H

#include "base/arena.h"

enum { MEBDF_MAX_K = 7, MEBDF_ROWS = MEBDF_MAX_K + 3 };

/* The k-step formulas:
 *
 *     BDF, of order k:            y_n+1 = sum_j<k a_j row_j + h beta y'_n+1
 *     extended, of order k + 1:   y_n+1 = sum_j<k b_j row_j + h beta1 y'_n+1 + h beta2 y'_n+2 */
struct mebdf_formulas {
    int k;
    double a[MEBDF_MAX_K], beta;
    double b[MEBDF_MAX_K], beta1, beta2;
};

struct mebdf_formulas mebdf_formulas(int k);

/* C_k: the local error of the k-step BDF is about row k + 1 divided by it. */
double mebdf_error_divisor(int k);

/* Rows, and each `out` below, have room for padded(n) values. */
struct differences {
    int n;
    double *row[MEBDF_ROWS];
};

struct differences differences_new(struct arena *arena, int n);

/* out = sum of weight[j] row_j over j < count. */
void differences_combine(const struct differences *table, int count, const double *weight,
                         double *out);

/* out = P(x), from the rows up to degree. */
void differences_evaluate(const struct differences *table, int degree, double x, double *out);

/* out = P(1), from the rows up to degree. */
void differences_extrapolate(const struct differences *table, int degree, double *out);

/* Makes rows 1 to last of next the table one step later, given the new value in its row 0. */
void differences_append(const struct differences *table, int last, const struct differences *next);

/* Resamples P, from the rows up to degree, on a grid of spacing ratio h. */
void differences_rescale(const struct differences *table, int degree, double ratio);

#endif
