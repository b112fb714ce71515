/* The points that an implicit method has passed, kept for checks/stall.c. A run too long for the
 * store keeps every second point, then every fourth, and so on. */
#ifndef SOLVERS_DRIVER_TRACK_H
#define SOLVERS_DRIVER_TRACK_H

#include "solvers/integration.h"

struct track_point {
    double t;
    long jacobians; /* taken so far */
    double y[];
};

enum { TRACK_BLOCKS = 128 };

struct track {
    int count;
    int stride, steps_to_next;
    int block_shift; /* a block holds 2^this points */
    size_t point_bytes;
    char *blocks[TRACK_BLOCKS]; /* null until needed */
};

struct track *track_new(int n, struct arena *arena);

/* Forgets the points, and keeps their memory. */
void track_rewind(struct track *track);

/* Takes the run's present point if one is due, and always its last. */
void track_add(struct track *track, const struct integration *run);

static inline struct track_point *track_at(const struct track *track, int k)
{
    size_t place = k & ((1 << track->block_shift) - 1);
    return (struct track_point *)(track->blocks[k >> track->block_shift] +
                                  place * track->point_bytes);
}

#endif
