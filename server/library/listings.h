/* Problems, solvers and examples as JSON. Each function returns a new value. */
#ifndef SERVER_LIBRARY_LISTINGS_H
#define SERVER_LIBRARY_LISTINGS_H

#include "server/library/builtins.h"

#include <jansson.h>

#define EXAMPLES_FOLDER "uploads/examples/"

/* An entry of /problems. The built-in is null for an upload. */
json_t *listing_problem(const struct problem_info *info, const struct builtin *builtin);

/* The entry of a described built-in, with its description, source and published rows. */
json_t *listing_problem_in_full(const struct builtin *builtin);

/* The names of the components; empty where the problem gives none. */
json_t *listing_names(const struct problem_info *info);

json_t *listing_problems(const struct builtins *builtins);
json_t *listing_solvers(void);
json_t *listing_examples(void);

#endif
