#include "server/request/body.h"

#include <glib.h>
#include <string.h>

static const char *after_byte_order_mark(const struct body *body)
{
    return body->bytes + (g_str_has_prefix(body->bytes, "\xEF\xBB\xBF") ? 3 : 0);
}

bool body_is_json(const struct body *body)
{
    const char *start = after_byte_order_mark(body);
    start += strspn(start, " \t\r\n");
    return *start == '{' || *start == '[';
}

bool body_values_fit(const struct body *body, int count, struct fields *fields)
{
    if (count > body->max_values && !fields->failure.code)
        fail(&fields->failure, FAIL_TOO_LARGE,
             "The request holds more than %d values. Shorten its lists, such as t_out.",
             body->max_values);
    return count <= body->max_values;
}

static bool shape_fits(const struct body *body, struct fields *fields)
{
    int depth = 0, values = 0;
    bool quoted = false;
    for (size_t i = 0; i < body->size; i++) {
        char c = body->bytes[i];
        if (c == '"')
            quoted = !quoted;
        if (quoted) {
            i += c == '\\';
            continue;
        }
        bool opens = c == '{' || c == '[';
        depth += opens - (c == '}' || c == ']');
        values += opens || c == ',';
        if (depth > body->max_depth) {
            fields_refuse(fields, "", "The JSON is nested more than %d deep. No field needs that.",
                          body->max_depth);
            return false;
        }
    }
    return body_values_fit(body, values, fields);
}

void body_read_json(const struct body *body, struct fields *fields)
{
    if (!shape_fits(body, fields))
        return;
    const char *start = after_byte_order_mark(body);
    json_error_t error;
    json_auto_t *object =
        json_loadb(start, body->size - (size_t)(start - body->bytes),
                   JSON_REJECT_DUPLICATES | JSON_DECODE_ANY | JSON_ALLOW_NUL, &error);
    if (!object)
        fields_refuse(fields, "", "The body is not valid JSON: %s, at line %d, column %d.",
                      error.text, error.line, error.column);
    else if (!json_is_object(object))
        fields_refuse(fields, "", "The body must be a JSON object, like {\"problem\": \"hires\"}.");
    else
        fields_add_object(fields, object);
}

/* As browsers decode: a percent sign that starts no escape stands for itself. */
static GString *decoded(const char *text, const char *end)
{
    GString *plain = g_string_sized_new((gsize)(end - text));
    for (; text < end; text++) {
        if (*text == '%' && end - text > 2 && g_ascii_isxdigit(text[1]) &&
            g_ascii_isxdigit(text[2])) {
            int byte = 16 * g_ascii_xdigit_value(text[1]) + g_ascii_xdigit_value(text[2]);
            g_string_append_c(plain, (char)byte);
            text += 2;
        } else {
            g_string_append_c(plain, *text == '+' ? ' ' : *text);
        }
    }
    return plain;
}

void body_read_form(const struct body *body, struct fields *fields)
{
    const char *end = body->bytes + body->size;
    int count = 0;
    for (const char *pair = body->bytes; pair < end && body_values_fit(body, ++count, fields);) {
        const char *pair_end = memchr(pair, '&', (size_t)(end - pair)) ?: end;
        const char *equals = memchr(pair, '=', (size_t)(pair_end - pair)) ?: pair_end;
        g_autoptr(GString) name = decoded(pair, equals);
        g_autoptr(GString) value = decoded(MIN(equals + 1, pair_end), pair_end);
        if (pair < pair_end)
            fields_add_part(fields, (struct form_part){name->str, value->str, value->len, NULL});
        pair = pair_end + 1;
    }
}
