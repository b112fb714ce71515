/* The command line of a survey: options, then names of solvers and problems in any order. */
#ifndef TESTS_SURVEY_SELECTION_H
#define TESTS_SURVEY_SELECTION_H

#include "tests/survey/trial.h"

struct selection {
    struct trial_limits limits;
    bool lists_all; /* ladder: print the runs that went well too */
    int stride;     /* ladder: take only every so many of its runs */
    bool names_solvers;
    int name_count;
    char **names;
};

/* Exits with a message for anything that it does not know. */
struct selection selection_parse(int argc, char **argv);

/* Where the command line names no solver, all are selected, and likewise for problems. */
bool selects_solver(const struct selection *selection, const struct solver_info *solver);
bool selects_problem(const struct selection *selection, const char *name);

#endif
