/* How fast a run gets on, over a window of steps. */
#ifndef SOLVERS_METHODS_AUTO_PACE_H
#define SOLVERS_METHODS_AUTO_PACE_H

#include "solvers/integration.h"

/* The run as the window began, and the count of steps at which it ends. */
struct pace {
    double t;
    long steps, accepted, due;
};

static inline struct pace pace_start(const struct integration *run, long window)
{
    return (struct pace){run->t, run->stats.steps, run->stats.accepted, run->stats.steps + window};
}

/* Time per step. */
static inline double pace_speed(const struct pace *pace, const struct integration *run)
{
    return (run->t - pace->t) / (double)(run->stats.steps - pace->steps);
}

/* Many steps fail, and the end is over twenty such windows away. */
static inline bool pace_is_crawl(const struct pace *pace, const struct integration *run)
{
    long steps = run->stats.steps - pace->steps;
    long rejected = steps - (run->stats.accepted - pace->accepted);
    return 5 * rejected > steps && run->tend - run->t > 20 * (run->t - pace->t);
}

#endif
