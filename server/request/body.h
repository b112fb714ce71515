/* Reads fields from the bytes of a request. Mistakes are noted in fields->failure. */
#ifndef SERVER_REQUEST_BODY_H
#define SERVER_REQUEST_BODY_H

#include "server/request/fields.h"

struct body {
    const char *bytes; /* followed by a NUL that size leaves out */
    size_t size;
    int max_depth;  /* of JSON */
    int max_values; /* in all, which bounds the memory that parsing takes */
};

/* Whether the body opens as JSON does. No form does, so the content type need not be right. */
bool body_is_json(const struct body *body);

void body_read_json(const struct body *body, struct fields *fields);

/* A URL-encoded form, or a query. */
void body_read_form(const struct body *body, struct fields *fields);

/* Notes the mistake and returns false if the count is above the limit. */
bool body_values_fit(const struct body *body, int count, struct fields *fields);

#endif
