/* Checks what a compiled upload defines and what it calls. This gives early and plain messages; it
 * is the system call filter that keeps a program in. */
#ifndef SANDBOX_COMPILE_SYMBOLS_H
#define SANDBOX_COMPILE_SYMBOLS_H

#include "sandbox/wire/wire.h"

/* Adds an error to the reply for each fault in its image. */
void symbols_check(const struct compile_task *task, struct compile_reply *reply);

/* Brings the tables that the check reads into memory. */
void symbols_rehearse(void);

#endif
