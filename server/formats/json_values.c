#include "server/formats/json_values.h"

#include <glib.h>
#include <math.h>

json_t *text_json(const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return json_string_nocheck(valid);
}

json_t *number_json(double number)
{
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *numbers_json(const double *numbers, int count)
{
    if (!numbers)
        return json_null();
    json_t *array = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(array, number_json(numbers[i]));
    return array;
}
