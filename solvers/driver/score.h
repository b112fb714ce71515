/* Correct digits, as section II.4 of the test set's report defines them. */
#ifndef SOLVERS_DRIVER_SCORE_H
#define SOLVERS_DRIVER_SCORE_H

#include "solvers/driver/plan.h"

/* Fills in reference, digits, scd and mescd of a successful run, where a reference applies. */
void score_result(const struct run_plan *plan, struct solve_result *result);

double score_mescd(const struct run_plan *plan, const double *y, const double *reference);

/* The mescd of the index 1 variables alone, which is what a tolerance speaks for. */
struct worst_digits {
    double digits;
    int component; /* from 0 */
};
struct worst_digits score_index_one(const struct run_plan *plan, const double *y,
                                    const double *reference);

#endif
