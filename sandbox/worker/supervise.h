/* The worker's watch over a child. */
#ifndef SANDBOX_WORKER_SUPERVISE_H
#define SANDBOX_WORKER_SUPERVISE_H

#include "sandbox/jail/scratch.h"
#include "sandbox/wire/control.h"

bool supervise_prepare(void);

/* Returns once the child and all that it started are gone. A run at its time limit gets SIGXCPU to
 * stop after the current step, then SIGXCPU to stop at once, then SIGKILL. Anything from the
 * server, be it a cancellation or its own end, kills the child. `scratch` is null for a run. */
struct outcome supervise(pid_t child, const struct order *order, const struct scratch *scratch);

#endif
