/* Writes JSON. A result is mostly numbers, and with json_dumps their printf would cost more than
 * the integration does. */
#ifndef SERVER_FORMATS_JSON_WRITER_H
#define SERVER_FORMATS_JSON_WRITER_H

#include <glib.h>
#include <jansson.h>

/* On one line, without a line end. */
void write_json(GString *out, const json_t *value);

/* A finite number in 17 digits, or in fewer where 15 are sure to read back as the same double. */
void write_number(GString *out, double number);

#endif
