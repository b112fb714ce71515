/* Follows the types of names through one Fortran routine, as far as they can be known without a
 * compiler. Statements come in the form of struct code. */
#ifndef UPLOADS_FORTRAN_SCOPE_H
#define UPLOADS_FORTRAN_SCOPE_H

#include <glib.h>
#include <stdbool.h>

enum fortran_type {
    TYPE_OTHER, /* or unknown */
    TYPE_SINGLE,
    TYPE_DOUBLE,
    TYPE_INTEGER,
    TYPE_ODD_INTEGER /* not of the default size */
};

struct scope {
    GHashTable *declared; /* name to type */
    enum fortran_type implicit['z' - 'a' + 1];
    bool open; /* undeclared names may come from a module or a host */
};

void scope_init(struct scope *scope, bool open);
void scope_clear(struct scope *scope);

/* Names are read from the start of the text, up to name_length. */
void scope_declare(struct scope *scope, const char *name, enum fortran_type type);
enum fortran_type scope_type(const struct scope *scope, const char *name);

/* Takes note of a type, IMPLICIT or USE statement. False for any other. */
bool scope_read(struct scope *scope, const char *statement);

/* Scanning. */
int name_length(const char *text);
/* The text after the word, or null if it does not start with it. */
const char *after_word(const char *text, const char *word);
/* The text after the group that it starts with; the text itself if it starts with none. */
const char *after_parentheses(const char *text);
/* The start of the next item of a list with commas, or null after the last. */
const char *next_item(const char *text);
/* The text after a type such as "real*8", or null if it does not start with one. */
const char *after_type(const char *text, enum fortran_type *type);
/* Whether the statement has "=" outside parentheses, and is no declaration. */
bool is_assignment(const char *statement);

#endif
