/* Turns what compilers print into diagnostics in the user's terms. */
#ifndef SANDBOX_COMPILE_DIAGNOSTICS_H
#define SANDBOX_COMPILE_DIAGNOSTICS_H

#include "sandbox/wire/wire.h"

/* When the list is full, an error takes the place of a warning. */
__attribute__((format(printf, 4, 5))) void diagnostics_add(struct compile_reply *reply,
                                                           enum severity severity, int line,
                                                           const char *format, ...);

/* Reads the messages of gcc, gfortran, tcc, f2c and the assembler, and cuts up `log` in doing so.
 * Only lines of `file_name` are given as line numbers. */
void diagnostics_parse(char *log, const char *file_name, struct compile_reply *reply);

/* Null if there is none. */
const struct diagnostic *diagnostics_first_error(const struct compile_reply *reply);

#endif
