#include "uploads/fortran_scope.h"

#include <string.h>

enum { MAX_NAME_LENGTH = 63 };

int name_length(const char *text)
{
    int length = 0;
    while (g_ascii_isalpha(text[0]) && length < MAX_NAME_LENGTH &&
           (g_ascii_isalnum(text[length]) || text[length] == '_'))
        length++;
    return length;
}

const char *after_word(const char *text, const char *word)
{
    size_t length = strlen(word);
    return strncmp(text, word, length) == 0 ? text + length : NULL;
}

const char *after_parentheses(const char *text)
{
    if (*text != '(')
        return text;
    int depth = 0;
    do {
        depth += (*text == '(') - (*text == ')');
        text++;
    } while (*text && depth > 0);
    return text;
}

/* The first of the characters outside parentheses, or the end of the text. */
static const char *find_outside(const char *text, const char *characters)
{
    while (*text && !strchr(characters, *text))
        text = *text == '(' ? after_parentheses(text) : text + 1;
    return text;
}

const char *next_item(const char *text)
{
    text = find_outside(text, ",)");
    return *text == ',' ? text + 1 : NULL;
}

bool is_assignment(const char *statement)
{
    return *find_outside(statement, "=:") == '=';
}

/* Reads "*8", "(8)" or "(kind=8)". The size is 4 if none is given, and 0 if it is no number. */
static const char *after_size(const char *text, int *size)
{
    const char *end = after_parentheses(text), *digits = text + 1;
    if (*text == '*')
        end = *digits == '(' ? after_parentheses(digits) : digits + strspn(digits, "0123456789");
    else if (after_word(text, "(kind="))
        digits = after_word(text, "(kind=");
    if (end == text)
        *size = 4;
    else
        *size = g_ascii_isdigit(digits[0]) && !g_ascii_isdigit(digits[1]) ? digits[0] - '0' : 0;
    return end;
}

const char *after_type(const char *text, enum fortran_type *type)
{
    static const char *const others[] = {"doublecomplex", "complex", "logical", "character"};
    const char *rest = after_word(text, "doubleprecision");
    int size = 0;
    *type = rest ? TYPE_DOUBLE : TYPE_OTHER;
    if (rest)
        return rest;
    if (after_word(text, "real")) {
        rest = after_size(after_word(text, "real"), &size);
        *type = size == 4 ? TYPE_SINGLE : size == 8 ? TYPE_DOUBLE : TYPE_OTHER;
    } else if (after_word(text, "integer")) {
        rest = after_size(after_word(text, "integer"), &size);
        *type = size == 4 ? TYPE_INTEGER : size ? TYPE_ODD_INTEGER : TYPE_OTHER;
    } else if (after_word(text, "type(") || after_word(text, "class(")) {
        rest = after_parentheses(strchr(text, '('));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
        if (after_word(text, others[i]))
            rest = after_size(after_word(text, others[i]), &size);
    return rest;
}

void scope_init(struct scope *scope, bool open)
{
    scope->declared = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    scope->open = open;
    for (int letter = 'a'; letter <= 'z'; letter++)
        scope->implicit[letter - 'a'] = letter >= 'i' && letter <= 'n' ? TYPE_INTEGER : TYPE_SINGLE;
}

void scope_clear(struct scope *scope)
{
    g_clear_pointer(&scope->declared, g_hash_table_unref);
}

void scope_declare(struct scope *scope, const char *name, enum fortran_type type)
{
    static enum fortran_type types[] = {TYPE_OTHER, TYPE_SINGLE, TYPE_DOUBLE, TYPE_INTEGER,
                                        TYPE_ODD_INTEGER};
    g_hash_table_insert(scope->declared, g_strndup(name, name_length(name)), &types[type]);
}

enum fortran_type scope_type(const struct scope *scope, const char *name)
{
    g_autofree char *key = g_strndup(name, name_length(name));
    const enum fortran_type *type = g_hash_table_lookup(scope->declared, key);
    if (type)
        return *type;
    return scope->open || !g_ascii_islower(*name) ? TYPE_OTHER : scope->implicit[*name - 'a'];
}

/* One item of an IMPLICIT statement, such as "real*8(a-h,o-z)". */
static void read_implicit(struct scope *scope, const char *item)
{
    const char *letters = find_outside(item, "(,");
    if (*letters != '(')
        return;
    if (*after_parentheses(letters) == '(') /* that was the kind */
        letters = after_parentheses(letters);
    g_autofree char *type_name = g_strndup(item, letters - item);
    enum fortran_type type = TYPE_OTHER;
    after_type(type_name, &type);
    for (const char *range = letters + 1; range && g_ascii_islower(*range);
         range = next_item(range)) {
        int last = range[1] == '-' && g_ascii_islower(range[2]) ? range[2] : range[0];
        for (int letter = (unsigned char)range[0]; letter <= last; letter++)
            scope->implicit[letter - 'a'] = type;
    }
}

bool scope_read(struct scope *scope, const char *statement)
{
    if (is_assignment(statement))
        return false;
    if (after_word(statement, "use") || after_word(statement, "implicitnone")) {
        scope->open =
            true; /* after IMPLICIT NONE, an undeclared name is the compiler's to report */
        return true;
    }
    if (after_word(statement, "implicit")) {
        for (const char *item = after_word(statement, "implicit"); item; item = next_item(item))
            read_implicit(scope, item);
        return true;
    }
    enum fortran_type type = TYPE_OTHER;
    const char *names = after_type(statement, &type);
    if (!names)
        return false;
    const char *colons = after_word(find_outside(names, ":"), "::");
    for (const char *name = colons ? colons : names; name; name = next_item(name)) {
        bool has_own_size = *after_parentheses(name + name_length(name)) == '*';
        scope_declare(scope, name, has_own_size ? TYPE_OTHER : type);
    }
    return true;
}
