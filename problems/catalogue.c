#include "problems/catalogue.h"

#include <strings.h>

/* builtin_names.h is written by the build, with one BUILTIN(name) for each file. */
#define BUILTIN(name) void builtin_##name(ivp_problem *p);
#include "builtin_names.h"
#undef BUILTIN

const struct builtin catalogue[] = {
#define BUILTIN(name) {#name, builtin_##name},
#include "builtin_names.h"
#undef BUILTIN
    {NULL, NULL}};

const struct builtin *catalogue_find(const char *name)
{
    for (const struct builtin *builtin = catalogue; builtin->name; builtin++)
        if (strcasecmp(builtin->name, name) == 0)
            return builtin;
    return NULL;
}
