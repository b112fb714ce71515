#include "server/pages/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *value_at(const json_t *value, const char *path)
{
    for (;;) {
        size_t length = strcspn(path, ".");
        json_t *member = json_object_getn(value, path, length);
        if (!member || !path[length])
            return member;
        value = member;
        path += length + 1;
    }
}

const char *text_at(const json_t *value, const char *path)
{
    const char *text = json_string_value(value_at(value, path));
    return text ? text : "";
}

double number_of(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double number_at(const json_t *value, const char *path)
{
    return number_of(value_at(value, path));
}

bool value_present(const json_t *value)
{
    return json_is_number(value) || json_is_true(value) || json_string_length(value) > 0 ||
           json_array_size(value) > 0 || json_object_size(value) > 0;
}

json_t *entry_named(const json_t *entries, const char *name)
{
    for (size_t i = 0; *name && i < json_array_size(entries); i++) {
        json_t *entry = json_array_get(entries, i);
        if (g_ascii_strcasecmp(text_at(entry, "name"), name) == 0 ||
            g_ascii_strcasecmp(text_at(entry, "alias"), name) == 0)
            return entry;
    }
    return NULL;
}

json_t *extended(json_t *object)
{
    return json_is_object(object) ? json_copy(object) : json_object();
}

void append_escaped(GString *markup, const char *text)
{
    for (; *text; text++) {
        if (strchr("&<>\"'", *text))
            g_string_append_printf(markup, "&#%d;", *text);
        else if ((unsigned char)*text < ' ' && !strchr("\t\n\r", *text))
            g_string_append_c(markup, ' '); /* XML has no way to write these */
        else if (g_str_has_prefix(text, "\xEF\xBF\xBE") || g_str_has_prefix(text, "\xEF\xBF\xBF"))
            text += 2; /* nor U+FFFE and U+FFFF */
        else
            g_string_append_c(markup, *text);
    }
}

void append_number(GString *text, double number, int digits)
{
    char plain[48];
    if (number == 0 || !isfinite(number) || (fabs(number) >= 1e-3 && fabs(number) < 1e6)) {
        g_snprintf(plain, sizeof plain, "%.*g", digits, number);
        g_string_append_printf(text, "%.*g", MAX(digits, 7), strtod(plain, NULL) + 0.0);
        return;
    }
    g_snprintf(plain, sizeof plain, "%.*e", digits - 1, number);
    char *end = strchr(plain, 'e');
    long exponent = strtol(end + 1, NULL, 10);
    while (end[-1] == '0')
        end--;
    end -= end[-1] == '.';
    g_string_append_printf(text, "%.*se%ld", (int)(end - plain), plain, exponent);
}
