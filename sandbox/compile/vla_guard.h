/* tcc 0.9.27 silently miscompiles a pointer to a variable-length array: it takes the rows of
 * `double (*a)[n]` to be 8 bytes long, and `&array` to be the address of a hidden pointer.
 * Wherever a source may declare such a type, the guard makes tcc insist on a constant size. A size
 * that is not constant is then an error, and the file goes to gcc. */
#ifndef SANDBOX_COMPILE_VLA_GUARD_H
#define SANDBOX_COMPILE_VLA_GUARD_H

#include "base/arena.h"
#include "sandbox/job.h"

/* The C source with those sizes guarded, and with the same line numbers. */
struct source vla_guard(const struct source *source, struct arena *arena);

#endif
