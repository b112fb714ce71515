#include "server/formats/json_writer.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(LDBL_MANT_DIG >= 64, "the powers of ten are rounded by strtold");

enum { DIGITS = 17, LEAST_POWER = -300, MOST_POWER = 345 };

/* significand * 2^(exponent - 64), with the top bit set. */
struct binary {
    uint64_t significand;
    int exponent;
};

/* digits * 10^(exponent - 16), with 10^16 <= digits < 10^17. */
struct decimal {
    uint64_t digits;
    int exponent;
};

static struct binary powers_of_ten[MOST_POWER - LEAST_POWER + 1];
static char digit_pairs[100][2];

__attribute__((constructor)) static void fill_tables(void)
{
    for (int power = LEAST_POWER; power <= MOST_POWER; power++) {
        char spelled[16];
        snprintf(spelled, sizeof spelled, "1e%d", power);
        struct binary *entry = &powers_of_ten[power - LEAST_POWER];
        entry->significand = (uint64_t)(frexpl(strtold(spelled, NULL), &entry->exponent) * 0x1p64L);
    }
    for (int i = 0; i < 100; i++)
        memcpy(digit_pairs[i], (char[]){(char)('0' + i / 10), (char)('0' + i % 10)}, 2);
}

/* number * 10^power in 64ths, for a product from 10^16 to 2 * 10^17. */
static uint64_t scale(struct binary number, int power)
{
    struct binary factor = powers_of_ten[power - LEAST_POWER];
    unsigned __int128 product = (unsigned __int128)number.significand * factor.significand;
    return (uint64_t)(product >> (128 - 6 - number.exponent - factor.exponent));
}

/* The scaled number is off by under 0.03 units of the 17th digit, and the next double is at least
 * 1.1 units away, so the rounded digits always read back as the number. */
static struct decimal to_decimal(double number)
{
    static const uint64_t TOO_MANY_DIGITS = UINT64_C(100000000000000000);
    struct binary binary;
    double fraction = frexp(number, &binary.exponent);
    binary.significand = (uint64_t)(int64_t)(fraction * 0x1p53) << 11;
    int exponent = (int)floor((binary.exponent - 1) * (M_LN2 / M_LN10));
    uint64_t scaled = scale(binary, DIGITS - 1 - exponent);
    if (scaled / 64 >= TOO_MANY_DIGITS)
        scaled = scale(binary, DIGITS - 1 - ++exponent);

    uint64_t digits = (scaled + 32) / 64, shorter = (digits + 50) / 100 * 100;
    double half_gap = (double)(int64_t)digits * 0x1p-54 / (fraction == 0.5 ? 1 : fraction);
    if ((double)llabs((int64_t)(scaled - 64 * shorter)) / 64 + 0.03 < half_gap)
        digits = shorter;
    if (digits >= TOO_MANY_DIGITS)
        return (struct decimal){digits / 10, exponent + 1};
    return (struct decimal){digits, exponent};
}

static void spell_eight(uint32_t digits, char *text)
{
    uint32_t high = digits / 10000, low = digits % 10000;
    memcpy(text, digit_pairs[high / 100], 2);
    memcpy(text + 2, digit_pairs[high % 100], 2);
    memcpy(text + 4, digit_pairs[low / 100], 2);
    memcpy(text + 6, digit_pairs[low % 100], 2);
}

/* Returns the count of digits without the final zeros. */
static int spell_digits(uint64_t digits, char text[DIGITS])
{
    uint32_t high = (uint32_t)(digits / 100000000);
    text[0] = (char)('0' + high / 100000000);
    spell_eight(high % 100000000, text + 1);
    spell_eight((uint32_t)(digits % 100000000), text + 9);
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
    if (exponent >= 100)
        *end++ = (char)('0' + exponent / 100);
    if (exponent >= 10)
        *end++ = digit_pairs[exponent % 100][0];
    *end++ = digit_pairs[exponent % 100][1];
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
