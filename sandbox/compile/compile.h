/* The child that turns one source into a shared object. It runs none of the user's code. */
#ifndef SANDBOX_COMPILE_COMPILE_H
#define SANDBOX_COMPILE_COMPILE_H

#include "sandbox/jail/jail.h"

/* Reads a compile_task from EXCHANGE_FD, and leaves the reply in its place. A failure at a limit
 * has only its code: time_limit, memory_limit, too_large (files) or crashed. */
_Noreturn void compile_child(const struct jail *jail, const struct compile_cell *cell);

#endif
