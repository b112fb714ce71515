/* Fills the templates of static/templates/ from JSON. Every value is escaped: only a filter of
 * filters.c can write markup.
 *
 *   {{a.b}}           a value of the current item; {{.}} is the item, {{$a.b}} starts at the root
 *   {{a|filter}}      the value through a filter
 *   {{#a}} .. {{/}}   once for each element of an array, or for any other value that is present
 *   {{?a}} .. {{/}}   if the value is present, keeping the current item
 *   {{^a}} .. {{/}}   if it is absent: missing, null, false or empty (0 is present)
 *   {{+a}} .. {{/}}   if it is a number above 0
 *   {{>name}}         another template */
#ifndef SERVER_PAGES_TEMPLATE_H
#define SERVER_PAGES_TEMPLATE_H

#include <glib.h>
#include <jansson.h>

void template_render(const char *name, const json_t *root, GString *html);

#endif
