/* The plot on a built-in problem's page: its usual run, made when first asked for. */
#ifndef SERVER_OPERATIONS_PREVIEWS_H
#define SERVER_OPERATIONS_PREVIEWS_H

#include "server/service.h"

struct previews *previews_new(void);
void previews_free(struct previews *previews);

/* Appends the plot as SVG and returns null, or returns the error to answer with.
 * Replaces the call's fields. Any thread may call it. */
json_t *previews_draw(struct previews *previews, struct call *call, const struct builtin *builtin,
                      GString *svg);

#endif
