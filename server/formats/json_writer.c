#include "server/formats/json_writer.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(LDBL_MANT_DIG >= 64, "the scaling below needs 11 bits to spare");

enum { DIGITS = 17, LEAST_POWER = -300, MOST_POWER = 345 };

static long double powers_of_ten[MOST_POWER - LEAST_POWER + 1];

__attribute__((constructor)) static void fill_powers_of_ten(void)
{
    for (int power = LEAST_POWER; power <= MOST_POWER; power++) {
        char spelled[16];
        snprintf(spelled, sizeof spelled, "1e%d", power);
        powers_of_ten[power - LEAST_POWER] = strtold(spelled, NULL);
    }
}

/* The number is digits * 10^(exponent - 16), with 10^16 <= digits < 10^17. */
struct decimal {
    int64_t digits;
    int exponent;
};

/* The scaled number is off by at most 0.011 units of the 17th digit, and the next double is at
 * least 1.1 units away, so the rounded digits always read back as the number. */
static struct decimal to_decimal(double number)
{
    int binary_exponent = 0;
    double fraction = frexp(number, &binary_exponent);
    int exponent = (int)floor((binary_exponent - 1) * (M_LN2 / M_LN10));
    long double scaled = number * powers_of_ten[DIGITS - 1 - exponent - LEAST_POWER];
    if (scaled >= 1e17L)
        scaled = number * powers_of_ten[DIGITS - 1 - ++exponent - LEAST_POWER];

    int64_t digits = llrintl(scaled);
    int64_t shorter = (digits + 50) / 100 * 100;
    double half_gap = (double)digits * 0x1p-54 / (fraction == 0.5 ? 1 : fraction);
    if (fabs((double)(scaled - (long double)shorter)) < 0.99 * half_gap)
        digits = shorter;
    if (digits >= INT64_C(100000000000000000))
        return (struct decimal){digits / 10, exponent + 1};
    return (struct decimal){digits, exponent};
}

/* Returns the count of digits without the final zeros. */
static int spell_digits(int64_t digits, char text[DIGITS])
{
    uint32_t high = (uint32_t)(digits / 100000000), low = (uint32_t)(digits % 100000000);
    for (int i = 8; i > 0; i--, high /= 10, low /= 10) {
        text[i] = (char)('0' + high % 10);
        text[i + 8] = (char)('0' + low % 10);
    }
    text[0] = (char)('0' + high);
    int count = DIGITS;
    while (count > 1 && text[count - 1] == '0')
        count--;
    return count;
}

static char *spell_exponent(char *end, int exponent)
{
    *end++ = 'e';
    if (exponent < 0)
        *end++ = '-';
    exponent = abs(exponent);
    for (int unit = exponent >= 100 ? 100 : exponent >= 10 ? 10 : 1; unit; unit /= 10)
        *end++ = (char)('0' + exponent / unit % 10);
    return end;
}

void write_number(GString *out, double number)
{
    struct decimal decimal = number == 0 ? (struct decimal){0, 0} : to_decimal(fabs(number));
    char digits[DIGITS], text[32], *end = text;
    int count = spell_digits(decimal.digits, digits), whole = decimal.exponent + 1;
    if (signbit(number))
        *end++ = '-';
    if (whole < -3 || whole >= DIGITS) {
        *end++ = digits[0];
        if (count > 1)
            *end++ = '.';
        end = spell_exponent(mempcpy(end, digits + 1, count - 1), decimal.exponent);
    } else if (whole <= 0) {
        end = mempcpy(mempcpy(end, "0.000", 2 - whole), digits, count);
    } else {
        end = mempcpy(end, digits, whole);
        *end++ = '.';
        end = mempcpy(end, digits + whole, MAX(count - whole, 1));
    }
    g_string_append_len(out, text, end - text);
}

/* DEL and the C1 controls are escaped too, since JSON is often printed on a terminal. */
static void write_string(GString *out, const char *text, size_t length)
{
    g_string_append_c(out, '"');
    for (size_t i = 0; i < length; i++) {
        unsigned char c = (unsigned char)text[i];
        if (c == '"' || c == '\\' || c == '\n')
            g_string_append_c(g_string_append_c(out, '\\'), c == '\n' ? 'n' : (char)c);
        else if (c < ' ' || c == 0x7F)
            g_string_append_printf(out, "\\u%04x", c);
        else if (c == 0xC2 && i + 1 < length && (unsigned char)text[i + 1] < 0xA0)
            g_string_append_printf(out, "\\u%04x", (unsigned char)text[++i]);
        else
            g_string_append_c(out, (char)c);
    }
    g_string_append_c(out, '"');
}

static void write_object(GString *out, const json_t *object)
{
    const char *name = NULL, *separator = "";
    json_t *member = NULL;
    g_string_append_c(out, '{');
    json_object_foreach ((json_t *)object, name, member) {
        write_string(g_string_append(out, separator), name, strlen(name));
        write_json(g_string_append_c(out, ':'), member);
        separator = ",";
    }
    g_string_append_c(out, '}');
}

static void write_array(GString *out, const json_t *array)
{
    g_string_append_c(out, '[');
    for (size_t i = 0, count = json_array_size(array); i < count; i++)
        write_json(i ? g_string_append_c(out, ',') : out, json_array_get(array, i));
    g_string_append_c(out, ']');
}

void write_json(GString *out, const json_t *value)
{
    if (json_is_real(value))
        write_number(out, json_real_value(value));
    else if (json_is_integer(value))
        g_string_append_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_string(value))
        write_string(out, json_string_value(value), json_string_length(value));
    else if (json_is_object(value))
        write_object(out, value);
    else if (json_is_array(value))
        write_array(out, value);
    else
        g_string_append(out, json_is_true(value)    ? "true"
                             : json_is_false(value) ? "false"
                                                    : "null");
}
