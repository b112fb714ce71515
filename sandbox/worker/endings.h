/* Turns each way in which a run can end into a reply that names the cause. This is a courtesy from
 * within the process and no barrier: the jail and the worker hold whatever becomes of it. */
#ifndef SANDBOX_WORKER_ENDINGS_H
#define SANDBOX_WORKER_ENDINGS_H

#include "sandbox/wire/wire.h"

#include <signal.h>

struct progress {
    const struct run_task *task;
    const struct problem_info *info; /* null until the solver starts */
    volatile double t;               /* of the latest call of f; NAN if unknown */
    volatile sig_atomic_t interrupt; /* the time is up */
};

/* Once, in the worker. */
void endings_prepare(void);

/* In the child: catches crashes, forbidden calls, exit, lack of memory and the time limit. */
void endings_watch(struct progress *progress);

_Noreturn void end_with_reply(const struct job_reply *reply);

#endif
