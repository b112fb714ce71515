/* One step of PSIDE: the stage equations of four-stage Radau IIA,
 *
 *     Y_i = y + h sum_j a_ij K_j,     r(t + c_i h, Y_i, K_i) = 0,
 *
 * solved by an iteration whose four real linear systems are independent of one another. */
#ifndef SOLVERS_METHODS_PSIDE_STAGES_H
#define SOLVERS_METHODS_PSIDE_STAGES_H

#include "solvers/integration.h"
#include "solvers/methods/pside/tableau.h"

enum pside_outcome {
    PSIDE_EXACT, /* the starting values needed no correction */
    PSIDE_CONVERGED,
    PSIDE_DIVERGING,
    PSIDE_TOO_SLOW,
    PSIDE_GROWTH,
    PSIDE_REFUSED,
    PSIDE_SINGULAR
};

/* A stage vector holds the n components of each of the four stages in turn. */
struct pside_stages {
    struct integration *run;
    double h, t_new;   /* of the current attempt */
    bool expects_jump; /* in algebraic variables: allow any growth, and sweep twice */
    double rate;       /* of contraction, in the latest iteration */

    double *k, *y;      /* stage vectors */
    double *k_accepted; /* K of the latest accepted step */
    double h_accepted;  /* its length; 0 before the first */

    struct real_lu *lu[PSIDE_STAGES]; /* of M / (h_lu d_i) - J */
    double h_lu;                      /* 0 if they are not usable */

    const bool *growth_limited; /* per variable */
    double *weights;
    double roundoff; /* the norm below which a change in y is noise */
    double *work[3]; /* stage vectors */
};

void pside_stages_init(struct pside_stages *stages, struct integration *run);

/* Begins an attempt at a step of length h, with starting values for K and Y. */
void pside_predict(struct pside_stages *stages, double h, double t_new);

bool pside_factor(struct pside_stages *stages);
enum pside_outcome pside_iterate(struct pside_stages *stages);

/* The norm of the local error of converged stages, O(h^5). False after a refusal. */
bool pside_estimate_error(struct pside_stages *stages, double *error);

/* Hands the step to the driver, and returns what step_accepted does. */
bool pside_accept(struct pside_stages *stages);

#endif
