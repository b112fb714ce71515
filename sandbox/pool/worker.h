/* The server's handle on one worker program. One thread uses it at a time. */
#ifndef SANDBOX_POOL_WORKER_H
#define SANDBOX_POOL_WORKER_H

#include "base/arena.h"
#include "base/failure.h"
#include "sandbox/wire/control.h"

#include <stdatomic.h>
#include <sys/types.h>

/* What all workers of a pool share. */
struct worker_recipe {
    char *program;
    bool namespaces, landlock;
    atomic_long restarts;
};

struct worker {
    struct worker_recipe *recipe;
    pid_t pid; /* 0 while it is not running */
    int socket;
};

struct task {
    struct order order;
    int exchange; /* a memory file with the task in it */
    int watch_fd;
    size_t max_printed;
};

struct task_result {
    struct outcome outcome;
    const char *reply; /* untrusted */
    size_t reply_size;
    const char *printed; /* valid UTF-8 */
    bool printed_cut;
};

/* Beside this program, or in ../libexec/ivplab. Free it with g_free. */
char *worker_find_program(struct failure *failure);

bool worker_start(struct worker *worker, struct greeting *greeting, struct failure *failure);
void worker_stop(struct worker *worker);

/* Replaces an idle worker that has died. */
void worker_check(struct worker *worker);

/* Starts or replaces the worker as needed. Fails if the task was cancelled, or lost through no
 * fault of its own. What the result points to lives in the arena. */
bool worker_perform(struct worker *worker, const struct task *task, struct arena *arena,
                    struct task_result *result, struct failure *failure);

/* Whether the peer of a socket has gone; false for -1. */
bool has_hung_up(int watch_fd);

/* Fails with cancelled. */
bool fail_cancelled(struct failure *failure);

/* Fails with unavailable, for want of a descriptor, a process or memory. */
bool fail_no_resources(struct failure *failure, int error_number);

#endif
