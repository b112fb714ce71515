/* The tables of the Test Set for IVP Solvers, release 2.3 (Mazzia and Magherini, Bari), read from
 * problems/published-runs.csv and problems/published-failures.csv. A faulty file ends the program.
 */
#ifndef TESTS_SURVEY_PUBLISHED_H
#define TESTS_SURVEY_PUBLISHED_H

#include "tests/survey/selection.h"

/* A row of the run characteristics. */
struct published_row {
    double mescd;
    long steps, f_evals;
};

/* The selected rows, each with the trial that repeats it. */
struct reruns {
    int count;
    struct published_row *rows;
    struct trial *trials;
};

struct reruns published_reruns(const struct selection *selection, struct arena *arena);

/* The goal for a row: an mescd at most 1 below it, and steps within 30 % of it. */
bool rerun_is_accurate(const struct published_row *row, const struct trial *trial);
bool rerun_has_like_steps(const struct published_row *row, const struct trial *trial);

/* Whether the solver is our rendering of a published one. The others are their successors. */
bool solver_is_rewritten(const struct solver_info *solver);

enum { MOST_PUBLISHED_RUNGS = 64 };

/* A row of the tables of failed runs. A rung is the m of the problem's ladder of tolerances. */
struct published_failure {
    const struct builtin *problem;
    const struct solver_info *solver;
    bool at_rung[MOST_PUBLISHED_RUNGS];
    char reason[64];
};

/* Ended by an entry whose problem is null. */
const struct published_failure *published_failures(struct arena *arena);

/* Why the original solver failed on this rung, or null if it did not. */
const char *published_failure_reason(const struct published_failure *failures,
                                     const struct trial *trial, int rung);

#endif
