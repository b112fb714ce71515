/* One timed run of one solver, ours or a peer, at one tolerance. */
#ifndef TESTS_BENCH_TRIAL_H
#define TESTS_BENCH_TRIAL_H

#include "tests/bench/peer.h"

struct entrant {
    const char *name;
    const struct peer *peer; /* null for one of ours */
};

struct trial {
    bool finished, timed_out;
    double mescd, seconds;
};

/* The time is the CPU time of the integration, with all set-up that depends on the problem.
 * A run is abandoned after limit_seconds. */
struct trial trial_run(struct bench_problem *bench, struct entrant entrant, double rtol,
                       double limit_seconds);

#endif
