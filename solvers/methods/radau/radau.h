/* Radau IIA with step and order control, for radau5, radau and auto. */
#ifndef SOLVERS_METHODS_RADAU_RADAU_H
#define SOLVERS_METHODS_RADAU_RADAU_H

#include "solvers/integration.h"

struct radau_rules {
    int fewest_stages, most_stages; /* 3, 5 or 7; each interval starts with the fewest */
    double renewal_rate;            /* J is renewed after a step that contracts slower than this */
    double kept_ratio[2];           /* h is left alone if its ratio would lie in this range */
    double newton_slack;            /* multiplies the tolerance of Newton's iteration */
    double raising_rate; /* the order may rise where Newton's iteration contracts faster, */
    int settled_age; /* after this many steps */
};

/* Those of RADAU5 and RADAU. */
struct radau_rules radau_published_rules(int most_stages);

struct radau *radau_new(struct integration *run, struct radau_rules rules);

/* Goes on from run->t with a step of h, as struct method's integrate does. */
void radau_advance(struct radau *radau, struct integration *run, double h);

#endif
