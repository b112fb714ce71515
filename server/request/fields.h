/* The fields of a request, gathered from JSON, forms or the command line into one shape. */
#ifndef SERVER_REQUEST_FIELDS_H
#define SERVER_REQUEST_FIELDS_H

#include "base/failure.h"

#include <jansson.h>

enum operation { OP_RUN = 1, OP_SWEEP = 2, OP_SCORECARD = 4, OP_DESCRIBE = 8, OP_UPLOAD = 16 };

enum field_kind { FIELD_VALUE, FIELD_LIST, FIELD_SWITCH, FIELD_SOURCE, FIELD_PARAMS };

struct field_info {
    const char *name;
    enum field_kind kind;
    int operations;          /* those that take it */
    const char *placeholder; /* for --help; null if the field is no flag of its own */
    const char *meaning;
};

/* Ended by an entry whose name is null. */
extern const struct field_info field_infos[];

/* Takes any letter case, and hyphens for underscores. Null if there is no such field. */
const struct field_info *field_info_find(const char *name);

struct fields {
    json_t *values;     /* by name, none of them empty; strings may hold any bytes */
    json_t *file_names; /* of the sources that came as files */
    bool from_form;     /* one form serves several routes, so it may carry the others' fields */
    /* The first mistake. Gathering goes on after it, so that a form comes back filled in. */
    struct failure failure;
};

struct form_part {
    const char *name;
    const char *bytes;
    size_t size;
    const char *file_name; /* or null */
};

void fields_init(struct fields *fields);
void fields_release(struct fields *fields);

void fields_add_part(struct fields *fields, struct form_part part);
void fields_add_object(struct fields *fields, json_t *object);

/* Notes a mistake unless there is one already. The field may be empty. */
__attribute__((format(printf, 3, 4))) void fields_refuse(struct fields *fields, const char *field,
                                                         const char *format, ...);

/* Fails for a mistake in gathering, or a field that the operation does not take. */
bool fields_check(const struct fields *fields, enum operation operation, struct failure *failure);

/* Null if the field is absent. */
json_t *fields_get(const struct fields *fields, const char *name);

/* A new object of all fields but format, whose strings are valid UTF-8. */
json_t *fields_as_text(const struct fields *fields);

#endif
