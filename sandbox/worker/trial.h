/* A worker tries its jail before it takes a job. */
#ifndef SANDBOX_WORKER_TRIAL_H
#define SANDBOX_WORKER_TRIAL_H

#include "sandbox/jail/jail.h"
#include "sandbox/wire/control.h"

/* Prepares the jail, and sees that it holds a child of each kind. */
struct greeting try_jail(struct jail *jail);

#endif
