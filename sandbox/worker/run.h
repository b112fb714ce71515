/* The child that loads a problem and solves it. */
#ifndef SANDBOX_WORKER_RUN_H
#define SANDBOX_WORKER_RUN_H

#include "sandbox/jail/jail.h"

/* In the worker, before the jail: does once what every child would otherwise repeat. */
void run_prepare(void);

/* Reads a run_task from EXCHANGE_FD, and leaves the reply in its place. */
_Noreturn void run_child(const struct jail *jail);

#endif
