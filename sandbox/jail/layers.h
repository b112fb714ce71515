/* The layers that jail.c puts together. */
#ifndef SANDBOX_JAIL_LAYERS_H
#define SANDBOX_JAIL_LAYERS_H

#include "sandbox/jail/jail.h"

/* Fails with the call's name and errno. */
bool jail_failed(struct failure *failure, const char *call);

bool filters_build(struct jail *jail, struct failure *failure);
bool filter_load(const struct sock_fprog *filter, struct failure *failure);

/* Moves the worker into its own user, mount, network, IPC and UTS namespaces. */
bool namespaces_enter(struct failure *failure);

bool landlock_available(void);

/* Leaves the toolchain to read and `scratch` to write; nothing at all if `scratch` is null. */
bool landlock_restrict(const char *scratch, struct failure *failure);

#endif
