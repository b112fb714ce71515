/* The built-in problems: every file of problems/builtin, compiled with its prob renamed. */
#ifndef PROBLEMS_CATALOGUE_H
#define PROBLEMS_CATALOGUE_H

#include "problems/ivp.h"

struct builtin {
    const char *name;
    void (*prob)(ivp_problem *p);
};

/* Sorted by name, and ended by an entry whose name is null. */
extern const struct builtin catalogue[];

/* Takes any letter case. Null if there is no such problem. */
const struct builtin *catalogue_find(const char *name);

#endif
