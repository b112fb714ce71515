/* Hands out a fixed number of slots fairly. Every function may be called from any thread. */
#ifndef SANDBOX_POOL_QUEUE_H
#define SANDBOX_POOL_QUEUE_H

#include "sandbox/pool.h"

struct queue *queue_new(int slots, int max_waiting);

/* Refuses those who wait, waits until every slot is back, and frees the queue. */
void queue_close(struct queue *queue);

/* Waits for a slot, and returns its number; or -1, failing with busy, cancelled or unavailable.
 * Clients take turns. A job of a series lets single runs pass, but only for a few turns. When the
 * queue is full, the client with the most waiting jobs loses its latest. */
int queue_acquire(struct queue *queue, struct job_ticket ticket, bool in_series,
                  struct failure *failure);

/* Takes this slot, if it is free. */
bool queue_try_acquire(struct queue *queue, int slot);

void queue_release(struct queue *queue, int slot);

struct queue_load {
    int busy, waiting;
};

struct queue_load queue_load(struct queue *queue);

#endif
