/* Runs for a survey, each in a process of its own, so that crashes and hangs can be counted. */
#ifndef TESTS_SURVEY_TRIAL_H
#define TESTS_SURVEY_TRIAL_H

#include "problems/catalogue.h"
#include "solvers/solve.h"
#include "solvers/solver_info.h"

enum trial_ending {
    TRIAL_CRASHED,
    TRIAL_HUNG, /* it went on for twice its time, although it was told to stop */
    TRIAL_FAILED,
    TRIAL_CUT_SHORT, /* called a success, but not at the end of the interval */
    TRIAL_FINISHED
};

struct trial {
    struct builtin problem;
    const struct solver_info *solver;
    double rtol, atol, h0; /* NAN: the problem's ladder rule */

    enum trial_ending ending;
    struct failure failure;
    double scd, mescd;
    bool warned; /* of low accuracy */
    struct stats stats;
    char method[200]; /* what auto chose */
};

struct trial_limits {
    int jobs;
    int cpu_seconds; /* of each trial */
};

/* Fills in the outcome of each. Exits if it cannot start a process. */
void trials_run(struct trial *trials, int count, struct trial_limits limits);

/* The code of the failure, or else a word for the ending. */
const char *trial_cause(const struct trial *trial);

#endif
