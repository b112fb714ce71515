/* A dense output for a solver that has none, from the ends of its latest steps. */
#ifndef SOLVERS_DRIVER_STEP_HISTORY_H
#define SOLVERS_DRIVER_STEP_HISTORY_H

#include "base/arena.h"

#include <stdbool.h>

enum { HISTORY_NODES = 5 };

struct history_node {
    double t;
    double *y, *slope;
    bool has_slope;
};

struct step_history {
    int n, count;
    bool stiff; /* slopes then magnify errors, and values alone are the better guide */
    struct history_node nodes[HISTORY_NODES]; /* the latest first */
};

void step_history_create(struct step_history *history, int n, struct arena *arena);

/* Returns the new node, which has no slope until the caller gives it one. */
struct history_node *step_history_add(struct step_history *history, double t, const double *y);

/* The evaluate of a struct dense_output, for a time between the latest two nodes. */
void step_history_evaluate(void *history, double t, double *y);

#endif
