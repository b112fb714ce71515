/* The ways to factor sigma M - J. lu.c chooses among them. */
#ifndef SOLVERS_LINALG_FACTORIZER_H
#define SOLVERS_LINALG_FACTORIZER_H

#include "solvers/linalg/pencil_store.h"

struct shift {
    double re, im;
};

struct factorizer {
    /* The storage of one factorization, which serves for any pattern. */
    void *(*create)(struct pencil *pencil, bool is_complex);
    bool (*factor)(void *storage, struct pencil *pencil, struct shift sigma);
    void (*solve_real)(void *storage, double *b);
    void (*solve_complex)(void *storage, double *b_re, double *b_im);
};

extern const struct factorizer dense_factorizer, band_factorizer, sparse_factorizer;

/* The diagonals that M and J together occupy, below and above the main one. */
struct band_widths {
    int lower, upper;
};
struct band_widths pencil_band_widths(const struct pencil *pencil);

/* The size of the matrix that dense_factorizer would factor: less than n for second-order form. */
int dense_reduced_size(struct pencil *pencil);

/* Where dense_factorizer keeps the inverse, for sizes up to ALWAYS_INVERTED. */
const double *dense_inverse_of(const void *storage);

/* The multiplications of one sparse factorization and of one solve; false if it finds no pivots. */
struct sparse_cost {
    double factor, solve;
};
bool sparse_estimate(struct pencil *pencil, struct shift sigma, bool is_complex,
                     struct sparse_cost *cost);

#endif
