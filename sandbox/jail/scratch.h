/* The folder in which one compilation keeps its files. The worker makes it and removes it, and
 * opens nothing in it. It is flat: the jail lets compilers make plain files only. */
#ifndef SANDBOX_JAIL_SCRATCH_H
#define SANDBOX_JAIL_SCRATCH_H

#include "sandbox/jail/jail.h"

struct scratch {
    char path[48];
    int lock;     /* on a folder of the host, held to show that it is in use */
    bool mounted; /* a file system of its own, whose size the kernel bounds */
};

/* Sets errno when it fails. */
bool scratch_create(struct scratch *scratch, const struct jail *jail);

/* Whether a folder that the kernel does not bound has grown past SCRATCH_MB. */
bool scratch_overflows(const struct scratch *scratch);

bool scratch_remove(const struct scratch *scratch);

/* Removes the folders that killed workers of this user have left on the host. */
void scratch_sweep(void);

#endif
