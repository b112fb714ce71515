/* Reading JSON in which anything may be missing, and writing its values as text. */
#ifndef SERVER_PAGES_VALUES_H
#define SERVER_PAGES_VALUES_H

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

/* A path is keys joined by dots. Where it leads nowhere, these give null, "" and NAN. */
json_t *value_at(const json_t *value, const char *path);
const char *text_at(const json_t *value, const char *path);
double number_at(const json_t *value, const char *path);

/* NAN for anything but a number. */
double number_of(const json_t *value);

/* False for what is missing, null, false or empty. */
bool value_present(const json_t *value);

/* The element of an array whose name or alias is this one in any letter case, or null. */
json_t *entry_named(const json_t *entries, const char *name);

/* A new object with the members of another, which may be null, to add to. */
json_t *extended(json_t *object);

/* Safe in HTML and XML, between tags and inside quoted attributes. */
void append_escaped(GString *markup, const char *text);

/* At most so many significant digits, and a short exponent: 1e-7, 321.8122, 1e11. */
void append_number(GString *text, double number, int digits);

#endif
