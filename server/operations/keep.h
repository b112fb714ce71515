/* Stored sources and saved runs. Within format 1 of the store, an upload is its language's name,
 * a line end and its clean text; a run is its result in JSON, with the fields under "request". */
#ifndef SERVER_OPERATIONS_KEEP_H
#define SERVER_OPERATIONS_KEEP_H

#include "server/service.h"

/* "c", "fortran-fixed" or "fortran-free", as the field language takes them. */
const char *keep_language_name(const struct source *source);

/* Both leave a failure in call->request. */
bool keep_source(struct call *call, const struct source *source, struct store_id *id);

/* Puts a stored source into the fields source and language. */
bool keep_recall_source(struct call *call, const char *id);

/* The answer of GET /uploads/{id}. */
json_t *keep_show_source(struct call *call, const char *id);

/* Adds request, id and url to the result; or only a warning, if it cannot be saved. */
void keep_run(struct call *call, json_t *result);

/* The answer of GET /runs/{id}. */
json_t *keep_recall_run(struct call *call, const char *id);

#endif
