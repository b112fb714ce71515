/* One step of modified extended BDF, in three implicit stages that share one matrix:
 *
 *     p   the k-step BDF to t + h
 *     q   the same BDF once more, to t + 2 h
 *     y   a corrector of order k + 1 at t + h, which uses the derivatives p' and q' */
#ifndef SOLVERS_METHODS_MEBDF_STAGES_H
#define SOLVERS_METHODS_MEBDF_STAGES_H

#include "solvers/integration.h"
#include "solvers/methods/mebdf/formulas.h"

enum mebdf_outcome {
    MEBDF_OK,
    MEBDF_P_DIVERGED,
    MEBDF_Q_DIVERGED,
    MEBDF_Y_DIVERGED,
    MEBDF_P_INACCURATE, /* the first error test: the local error of p */
    MEBDF_Y_INACCURATE, /* the second: the distance from p to y */
    MEBDF_REFUSED,
    MEBDF_SINGULAR
};

/* What lasts for one smooth interval. */
struct mebdf_state {
    double h, t_new;
    struct mebdf_formulas formulas;
    bool q_is_next_p;      /* the last attempt passed, and neither h nor k has changed */
    bool near_edge;        /* of the domain of f, so that a new y must be tried before it counts */
    bool at_jump;          /* of algebraic variables: the next step is a plain BDF step, untested */
    bool measures_rate;    /* stage p iterates at least twice */
    double rate_p, rate_q; /* estimates of the squared contraction rate */

    double sigma_lu;    /* 1 / (h beta) in the matrix; 0 asks for a new one */
    bool matrix_proven; /* it has carried a stage p to convergence */
    int matrix_age;     /* in accepted steps */
};

struct mebdf {
    struct integration *run;
    bool infers_f; /* MEBDFDAE: a converged stage implies f = M y', which saves two calls a step */
    struct mebdf_state state;

    struct differences history; /* of y at run->t */
    struct differences trial;   /* of p, and later of y, one step on */
    struct real_lu *lu;
    double *pp, *q, *qp, *y, *yp; /* a trailing p marks a derivative */
    double *psi, *increment, *weights;
};

void mebdf_init(struct mebdf *mebdf, struct integration *run, bool infers_f);

/* Tries the step to state.t_new. The history stays as it is. */
enum mebdf_outcome mebdf_attempt(struct mebdf *mebdf);

/* Moves the history on, up to row k + 2, and returns what step_accepted does. */
bool mebdf_accept(struct mebdf *mebdf);

/* The norm of a row of a table, in the weights of the latest error test. */
double mebdf_row_norm(const struct mebdf *mebdf, const struct differences *table, int row);

#endif
