/* The pool of worker programs: the only way from the server to numerical or user code.
 * Every function but pool_start and pool_stop may be called from any thread. */
#ifndef SANDBOX_POOL_H
#define SANDBOX_POOL_H

#include "base/arena.h"
#include "sandbox/job.h"

#include <stdint.h>

struct job_limits {
    double cpu_seconds;
    double compile_seconds;
    int memory_mb;
    int compile_memory_mb;
    int max_equations, max_restarts;
    int max_output_bytes; /* of captured printing */
};

struct pool_settings {
    int workers;
    int max_queued;
    int cache_mb; /* compiled files, kept in memory */
    struct job_limits limits;
    const char *disabled_layers; /* "namespaces", "landlock" or both with a comma; or null */
};

/* Whose job it is. Waiting jobs are served in turn by client, and single runs before series. */
struct job_ticket {
    uint64_t client;
    int watch_fd; /* the job is cancelled when this socket is closed both ways; -1 for none */
};

struct pool_status {
    bool seccomp, landlock, namespaces, unprivileged_user;
    bool uploads; /* compilers can be confined; if not, why_no_uploads says why */
    char why_no_uploads[240];
    int workers, busy, queued;
    long jobs, worker_restarts, cache_hits;
};

/* The defaults of the service. */
struct pool_settings pool_defaults(void);

/* Finds the worker program relative to this one, starts the workers and tries the jail.
 * Null, with a failure, if not even built-in problems can be confined. */
struct pool *pool_start(const struct pool_settings *settings, struct failure *failure);

/* Waits for a worker and for the job. Always fills *reply, whose arrays live in the arena. */
void pool_run(struct pool *pool, const struct job *job, struct job_ticket ticket,
              struct arena *arena, struct job_reply *reply);

struct pool_status pool_status(struct pool *pool);

/* Lets running jobs finish, then ends the workers and frees the pool. */
void pool_stop(struct pool *pool);

#endif
