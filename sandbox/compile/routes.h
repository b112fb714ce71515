/* The compilers and their flags. Each route leaves IMAGE_FILE in the working folder. */
#ifndef SANDBOX_COMPILE_ROUTES_H
#define SANDBOX_COMPILE_ROUTES_H

#include "sandbox/jail/jail.h"
#include "sandbox/job.h"

#define IMAGE_FILE "image.so"

struct build {
    const struct jail *jail;
    const struct compile_cell *cell;
    const char *file_name; /* of the source, in the working folder */
    enum language language;
    int log_fd;              /* takes every message */
    struct failure *failure; /* is set where the log cannot tell what went wrong */
};

/* Both seal the calling process before they return. */
bool build_with_tcc(const struct build *build);
bool build_with_gcc(const struct build *build);

#endif
