/* Where a stiff force acts on one side of a kink only, the solution lies closer to the kink than a
 * difference's increment or a predictor's error. Newton's iteration converges only if both its J
 * and its first guess are on the solution's side, so each side is tried in turn. */
#ifndef SOLVERS_METHODS_RADAU_KINK_H
#define SOLVERS_METHODS_RADAU_KINK_H

#include "solvers/methods/radau/collocation.h"

enum side {
    SIDE_HERE, /* J at y, as usual */
    SIDE_STIFF,
    SIDE_SOFT,
    SIDE_END, /* J at the predicted end of the step */
    SIDE_COUNT
};

struct kink {
    double *stiff_way; /* for each unknown 1 or -1, or 0 if its sides are alike */
    double *y, *increments;
};

struct kink kink_new(struct integration *run);

/* Sets stiff_way from two one-sided Jacobians. False if there is no kink near the step's start. */
bool kink_find(struct kink *kink, struct collocation *step, const double *yp);

/* Renews J on a side other than SIDE_HERE. SIDE_END needs predicted stages. */
bool kink_jacobian(struct kink *kink, struct collocation *step, const double *yp, enum side side);

/* Moves the predicted stages well into the stiff side. */
void kink_displace_guess(const struct kink *kink, struct collocation *step);

#endif
