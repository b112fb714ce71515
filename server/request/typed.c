#include "server/request/typed.h"

#include "server/request/values.h"

#include <glib.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_WORDS = 200 };

void request_init(struct request *request)
{
    *request = (struct request){0};
    fields_init(&request->fields);
}

void request_release(struct request *request)
{
    fields_release(&request->fields);
    arena_release(&request->arena);
}

/* Null unless the value is a string without NUL. */
static const char *string_of(const json_t *value)
{
    const char *text = json_string_value(value);
    return text && strlen(text) == json_string_length(value) ? text : NULL;
}

static char *kept(struct request *request, const char *text)
{
    return arena_copy(&request->arena, text, strlen(text) + 1, 1);
}

bool typed_text(struct request *request, const char *name, const char **text)
{
    const json_t *value = fields_get(&request->fields, name);
    if (!value)
        return true;
    if (!string_of(value))
        return fail_field(&request->failure, name, "%s must be text.", name);
    *text = g_strstrip(kept(request, string_of(value)));
    return true;
}

bool typed_switch(struct request *request, const char *name, bool *on)
{
    const json_t *value = fields_get(&request->fields, name);
    double number = json_is_number(value) ? json_number_value(value) : NAN;
    if (json_is_boolean(value) || number == 0 || number == 1)
        *on = json_is_true(value) || number == 1;
    else if (value && !(string_of(value) && value_switch(string_of(value), on)))
        return fail_field(&request->failure, name, "%s must be true or false.", name);
    return true;
}

bool typed_value(struct request *request, const char *name, const json_t *value,
                 enum number_kind kind, double *number)
{
    const char *text = string_of(value);
    if (!text && !json_is_number(value))
        return fail_field(&request->failure, name, "%s must be a number.", name);

    struct reading reading = {.value = json_number_value(value)};
    bool read = (!text || value_number(text, &reading)) &&
                (kind != TOLERANCE || value_from_logarithm(&reading));
    if (reading.remark[0]) {
        g_autofree char *shown = text ? g_strdup_printf("\"%.60s\"", text)
                                      : g_strdup_printf("%g", json_number_value(value));
        if (!read)
            return fail_field(&request->failure, name, "%s: %s %s.", name, shown, reading.remark);
        warn_user(&request->warnings, "ambiguous_number", "%s: %s %s.", name, shown,
                  reading.remark);
    }
    *number = reading.value;
    return true;
}

bool typed_number(struct request *request, const char *name, enum number_kind kind, double *number)
{
    const json_t *value = fields_get(&request->fields, name);
    return !value || typed_value(request, name, value, kind, number);
}

bool typed_count(struct request *request, const char *name, long most, long *count)
{
    double number = (double)*count;
    if (!typed_number(request, name, ANY_NUMBER, &number))
        return false;
    if (!(number >= 1 && number <= (double)most && number == floor(number)))
        return fail_field(&request->failure, name,
                          "%s must be a whole number from 1 to %ld, the limit here; it is %.15g.",
                          name, most, number);
    *count = (long)number;
    return true;
}

/* A list that is far too long is refused before it is split, which takes memory for each item. */
static bool is_far_too_long(const char *list, int most)
{
    long separators = 0;
    for (const char *c = list; *c; c++)
        separators += strchr(",; \t\r\n[]", *c) != NULL;
    return separators > 8L * most + 64;
}

static bool refuse_length(struct request *request, const char *name, int most)
{
    return fail_field(&request->failure, name, "%s has too many items: the limit here is %d.", name,
                      most);
}

bool typed_numbers(struct request *request, const char *name, enum number_kind kind, int most,
                   struct number_list *list)
{
    json_t *value = fields_get(&request->fields, name);
    if (!value)
        return true;
    if (string_of(value) && is_far_too_long(string_of(value), most))
        return refuse_length(request, name, most);
    struct reading reading;
    g_auto(GStrv) words = string_of(value) ? value_number_list(string_of(value), &reading) : NULL;
    if (string_of(value) && !words)
        return fail_field(&request->failure, name, "%s: \"%.60s\" %s.", name, string_of(value),
                          reading.remark);

    list->count = words                  ? (int)g_strv_length(words)
                  : json_is_array(value) ? (int)json_array_size(value)
                                         : 1;
    if (list->count > most)
        return refuse_length(request, name, most);
    list->values = ARENA_NEW(&request->arena, double, list->count);
    for (int i = 0; i < list->count; i++) {
        json_auto_t *item =
            words ? json_string_nocheck(words[i]) : json_incref(json_array_get(value, i) ?: value);
        if (!typed_value(request, name, item, kind, &list->values[i]))
            return false;
    }
    return true;
}

bool typed_words(struct request *request, const char *name, struct word_list *list)
{
    json_t *value = fields_get(&request->fields, name);
    if (!value)
        return true;
    g_autoptr(GString) joined = g_string_new("");
    size_t count = json_is_array(value) ? json_array_size(value) : 1;
    for (size_t i = 0; i < count; i++) {
        const json_t *item = json_array_get(value, i) ?: value;
        if (json_is_number(item))
            g_string_append_printf(joined, "%.15g,", json_number_value(item));
        else if (string_of(item))
            g_string_append_printf(joined, "%s,", string_of(item));
        else
            return fail_field(&request->failure, name, "%s must be a list of names or numbers.",
                              name);
    }
    if (is_far_too_long(joined->str, MAX_WORDS))
        return refuse_length(request, name, MAX_WORDS);
    char **words = value_words(joined->str);
    arena_defer(&request->arena, (void (*)(void *))g_strfreev, words);
    *list = (struct word_list){(int)g_strv_length(words), (const char **)words};
    return true;
}
