/* Turns what tcc 0.9.27 would get wrong in silence into errors, so that the file goes to gcc.
 *
 * - It takes the rows of `double (*a)[n]` to be 8 bytes long, and `&array` of a variable-length
 *   array to be the address of a hidden pointer. Where a source may declare either, the sizes are
 *   made to be constants.
 * - The C library's headers hide attributes from it, so that a constructor would never run.
 * - It has no warning for abs of a floating-point number. The argument is made to be an integer. */
#ifndef SANDBOX_COMPILE_TCC_GUARDS_H
#define SANDBOX_COMPILE_TCC_GUARDS_H

#include "base/arena.h"
#include "sandbox/job.h"

/* The C source with its guards, and with the same line numbers. */
struct source add_tcc_guards(const struct source *source, struct arena *arena);

#endif
