/* An array of JSON objects as a table, in aligned text or in CSV. */
#ifndef SERVER_FORMATS_TABLE_H
#define SERVER_FORMATS_TABLE_H

#include <glib.h>
#include <jansson.h>

/* A list of columns ends with one whose heading is null. */
struct column {
    const char *heading;
    const char *path;   /* within a row, as for value_at */
    const char *format; /* of a number in text; null for a column of words */
};

void table_text(GString *out, const struct column *columns, const json_t *rows);
void table_csv(GString *out, const struct column *columns, const json_t *rows);

/* One CSV cell, with all the digits of a number. */
void table_csv_value(GString *out, const json_t *value);

#endif
