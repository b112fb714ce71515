/* The stages of a job, each in a process of its own: compile the problem, compile the solver, run.
 * Only the last runs user code, and nothing of it is kept. */
#ifndef SANDBOX_POOL_STAGES_H
#define SANDBOX_POOL_STAGES_H

#include "sandbox/pool.h"
#include "sandbox/pool/cache.h"
#include "sandbox/pool/worker.h"

/* A job that has been given a worker. */
struct assignment {
    const struct job *job;
    const struct job_limits *limits;
    struct worker *worker;
    struct cache *cache;
    int watch_fd;
    struct arena *arena;
    struct job_reply *reply; /* blank at first; each stage adds to it */
};

/* Does nothing for an absent source. A failure goes into the reply. */
bool stage_compile(const struct assignment *assignment, bool is_solver, struct image *image);

void stage_run(const struct assignment *assignment, const struct image *problem,
               const struct image *solver);

#endif
