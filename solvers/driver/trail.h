/* The little that every run remembers of its steps, to be judged after it. */
#ifndef SOLVERS_DRIVER_TRAIL_H
#define SOLVERS_DRIVER_TRAIL_H

#include "solvers/integration.h"

enum { TRAIL_CELLS = 16384, CELLS_PER_WORD = 64 };

struct trail {
    /* The interval in equal cells, with a bit for each in which a step ended. */
    double origin, cells_per_time;
    unsigned long long visited[TRAIL_CELLS / CELLS_PER_WORD + 1];

    double last_h;        /* of the latest accepted step */
    enum rejection cause; /* of the latest rejection */
    bool gave_up;
    long refusals_at_accept; /* refusal.count as the latest step was accepted */
};

static inline void trail_mark(struct trail *trail, double t)
{
    unsigned cell = (unsigned)((t - trail->origin) * trail->cells_per_time);
    trail->visited[cell / CELLS_PER_WORD] |= 1ULL << cell % CELLS_PER_WORD;
}

/* Whether a step ended in `count` cells from `first`, all of which lie in one word. */
static inline bool trail_visited(const struct trail *trail, int first, int count)
{
    return trail->visited[first / CELLS_PER_WORD] >> first % CELLS_PER_WORD
                                                         << (CELLS_PER_WORD - count);
}

#endif
