/* Text that stays text, on a terminal, in a log and in a spreadsheet. */
#ifndef SERVER_FORMATS_PLAIN_H
#define SERVER_FORMATS_PLAIN_H

#include <glib.h>

/* Control characters, direction overrides and bytes that are not UTF-8 become escapes, as \x1b. */
void plain_line(GString *out, const char *text);

/* The same, but line ends and tabs stay. Each line gets the indent, and a line end. */
void plain_block(GString *out, const char *indent, const char *text);

/* A quoted CSV cell where needed. An apostrophe goes before text that a spreadsheet would
 * take for a formula. */
void plain_csv_cell(GString *out, const char *text);

#endif
