/* Reads one field as a value of some type. An absent field leaves the value as it is. */
#ifndef SERVER_REQUEST_TYPED_H
#define SERVER_REQUEST_TYPED_H

#include "base/arena.h"
#include "server/request/fields.h"

/* A request while it is read: its fields, and what there is to say about them. */
struct request {
    struct fields fields;
    struct arena arena; /* holds all that is read */
    struct warnings warnings;
    struct failure failure;
    int failure_line; /* in the source that failure.field names; 0 if none */
};

enum number_kind {
    ANY_NUMBER,
    TOLERANCE /* a negative one is a logarithm */
};

struct number_list {
    int count;
    double *values;
};

struct word_list {
    int count;
    const char **words;
};

void request_init(struct request *request);
void request_release(struct request *request);

/* Text comes without the spaces around it. */
bool typed_text(struct request *request, const char *name, const char **text);
bool typed_switch(struct request *request, const char *name, bool *on);
bool typed_number(struct request *request, const char *name, enum number_kind kind, double *number);
bool typed_count(struct request *request, const char *name, long most, long *count);
bool typed_numbers(struct request *request, const char *name, enum number_kind kind, int most,
                   struct number_list *list);
bool typed_words(struct request *request, const char *name, struct word_list *list);

/* The same for a value within a field, which messages call by the name. */
bool typed_value(struct request *request, const char *name, const json_t *value,
                 enum number_kind kind, double *number);

#endif
