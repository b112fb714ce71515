/* Files that the build puts inside a program, so that it runs from any directory.
 * Each program has its own set, written by scripts/embed from the lists in the Makefile. */
#ifndef BASE_EMBEDDED_H
#define BASE_EMBEDDED_H

#include <stddef.h>

struct embedded_file {
    const char *path; /* as in the repository, such as "problems/ivp.h" */
    const char *data; /* followed by a NUL that size leaves out */
    size_t size;
};

/* Sorted by path, and ended by an entry whose path is null. */
extern const struct embedded_file embedded_files[];

/* Null if there is no such file. */
const struct embedded_file *embedded_find(const char *path);

#endif
