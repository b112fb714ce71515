/* The ways in which a template can write a value. */
#ifndef SERVER_PAGES_FILTERS_H
#define SERVER_PAGES_FILTERS_H

#include <glib.h>
#include <jansson.h>

/* The value may be null. */
void filter_apply(const char *name, const json_t *value, GString *html);

#endif
