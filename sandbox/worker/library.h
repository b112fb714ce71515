/* Loads a compiled upload inside the jail, so that its constructors are held like the rest of it.
 * The filter traps the dynamic loader's one open, and the trap hands it a file made beforehand. */
#ifndef SANDBOX_WORKER_LIBRARY_H
#define SANDBOX_WORKER_LIBRARY_H

#include "sandbox/wire/wire.h"

struct library {
    const char *role; /* "problem" or "solver" */
    int fd;
    void *handle;
};

/* Before the jail. Does nothing for an absent image. */
bool library_stage(struct library *library, const char *role, const struct image *image,
                   struct failure *failure);

/* In the jail. Each library keeps its symbols to itself. */
bool library_load(struct library *library, int memory_mb, struct failure *failure);

void *library_find(void *handle, const char *symbol);

/* Answers a trapped call that needs no more than the jail allows. False for any other. */
bool library_answer_call(int number, const long *arguments, long *answer);

#endif
