/* Correct digits of a solution against a reference, by a problem's own rule, as section II.4 of
 * the test set's report defines them. NAN stands for a number that does not apply. */
#ifndef PROBLEMS_DIGITS_H
#define PROBLEMS_DIGITS_H

#include "problems/ivp.h"

#include <stdbool.h>

/* One row of the report's listing. */
struct component_digits {
    double mixed, absolute, relative;
    bool in_scd;
};

/* Each array has an entry for every equation. */
struct scoring {
    const ivp_problem *problem;
    const double *y, *reference;
    const double *floor; /* atol / rtol, below which an error counts as absolute */
};

double digits_of_error(double error);
double digits_mixed_error(const struct scoring *scoring, int i);
double digits_mescd(const struct scoring *scoring);

/* Fills in the listing, which arrives zeroed, and returns scd. */
double digits_scd(const struct scoring *scoring, struct component_digits *listing);

#endif
