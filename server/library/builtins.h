/* The built-in problems, as the server knows them: embedded files, and what a worker tells. */
#ifndef SERVER_LIBRARY_BUILTINS_H
#define SERVER_LIBRARY_BUILTINS_H

#include "base/arena.h"
#include "base/embedded.h"
#include "sandbox/pool.h"

struct builtin {
    char name[NAME_BYTES];
    const struct embedded_file *source;
    const char *description;         /* Markdown; may be empty */
    const struct problem_info *info; /* with default parameters; null unless described */
};

struct builtins {
    int count;
    struct builtin *items;
    struct arena arena;
};

void builtins_list(struct builtins *builtins);

/* Fills in info. A problem that the limits rule out stays without, and the log says why. */
void builtins_describe(struct builtins *builtins, struct pool *pool);

/* Takes any letter case. Fails with unknown_problem and the nearest name. */
const struct builtin *builtins_find(const struct builtins *builtins, const char *name,
                                    struct failure *failure);

#endif
