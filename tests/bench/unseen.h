/* Problems from outside the catalogue, on which auto was not tuned. Some have a closed form. */
#ifndef TESTS_BENCH_UNSEEN_H
#define TESTS_BENCH_UNSEEN_H

#include "problems/catalogue.h"
#include "problems/load.h"

enum { UNSEEN_COUNT = 10 };
extern const struct builtin unseen_problems[UNSEEN_COUNT];

/* The values at tend: the problem's own, or else those that two tight runs share to 9 digits. */
double *final_values(const struct problem *problem, struct arena *arena);

#endif
