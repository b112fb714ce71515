/* Turns a file as the user saved it into a source that the compilers take. */
#ifndef UPLOADS_INTAKE_H
#define UPLOADS_INTAKE_H

#include "base/arena.h"
#include "sandbox/job.h"

struct upload {
    const char *bytes;
    size_t size;
    const char *field;     /* "source" or "solver_source", for messages */
    const char *file_name; /* or null; only a hint */
    const char *language;  /* the user's `language` field, or null to detect it */
    bool is_solver;
};

struct intake {
    struct source source; /* with the user's own line numbers */
    bool needs_gfortran;  /* f2c would give a constant more digits than it has */
    struct warnings warnings;
    struct failure failure;
    int failure_line; /* 0 if the failure has none */
};

/* The source's text lives in the arena. */
bool intake_read(const struct upload *upload, struct arena *arena, struct intake *intake);

#endif
