#include "solvers/driver/track.h"

#include "solvers/driver/plan.h"

#include <string.h>

enum { BLOCK_BYTES = 8192, MOST_BYTES = 16 << 20, FEWEST_POINTS = 16 };

struct track *track_new(int n, struct arena *arena)
{
    struct track *track = ARENA_NEW(arena, struct track, 1);
    track->point_bytes = sizeof(struct track_point) + n * sizeof(double);
    while (track->point_bytes << (track->block_shift + 1) <= BLOCK_BYTES)
        track->block_shift++;
    return track;
}

void track_rewind(struct track *track)
{
    track->count = 0;
    track->stride = track->steps_to_next = 1;
}

static bool is_full(const struct track *track)
{
    return track->count == TRACK_BLOCKS << track->block_shift ||
           (track->count >= FEWEST_POINTS && track->count % 2 == 0 &&
            track->count * track->point_bytes > MOST_BYTES);
}

static void thin(struct track *track)
{
    track->count /= 2;
    track->stride *= 2;
    for (int k = 1; k < track->count; k++)
        memcpy(track_at(track, k), track_at(track, 2 * k), track->point_bytes);
}

void track_add(struct track *track, const struct integration *run)
{
    if (--track->steps_to_next > 0 && run->t < run->tend && !run->event_index)
        return;
    if (is_full(track))
        thin(track);
    char **block = &track->blocks[track->count >> track->block_shift];
    if (!*block)
        *block = ARENA_NEW(run->plan->arena, char, track->point_bytes << track->block_shift);
    struct track_point *point = track_at(track, track->count++);
    point->t = run->t;
    point->jacobians = run->stats.jac_evals;
    memcpy(point->y, run->y, run->n * sizeof(double));
    track->steps_to_next = track->stride;
}
