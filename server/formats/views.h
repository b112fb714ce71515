/* Which formats each kind of answer comes in. HTML is the pages' own. */
#ifndef SERVER_FORMATS_VIEWS_H
#define SERVER_FORMATS_VIEWS_H

#include "server/request/typed.h"

#include <glib.h>

enum format { FORMAT_JSON, FORMAT_HTML, FORMAT_TEXT, FORMAT_CSV, FORMAT_SVG, FORMAT_NDJSON };

enum view { VIEW_OBJECT, VIEW_LIST, VIEW_RUN, VIEW_SERIES };

/* Reads the field format, if there is one. Fails if the view does not come in that format. */
bool view_read_format(struct request *request, enum view view, enum format *format);

/* Appends an answer that is not an error. NDJSON gives one line of JSON. */
void view_write(GString *out, enum view view, enum format format, const json_t *answer);

const char *format_media_type(enum format format);

#endif
