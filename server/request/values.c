#include "server/request/values.h"

#include <glib.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_NUMBER_BYTES = 120 };

static const char DIGITS[] = "0123456789";

__attribute__((format(printf, 2, 3))) static bool refuse(struct reading *reading,
                                                         const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reading->remark, sizeof reading->remark, format, arguments);
    va_end(arguments);
    return false;
}

static bool not_a_number(struct reading *reading)
{
    return refuse(reading, "is not a number. Write it like 0.25 or 1e-7");
}

static char superscript(gunichar c)
{
    static const gunichar raised[] = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
    for (int i = 0; raised[i]; i++)
        if (raised[i] == c)
            return "0123456789+-"[i];
    return 0;
}

/* The lower-case ASCII character that c stands for; '?' if none. */
static char plain_character(gunichar c)
{
    if (g_unichar_isspace(c) || g_unichar_type(c) == G_UNICODE_FORMAT)
        return ' ';
    if (c == U'−' || g_unichar_type(c) == G_UNICODE_DASH_PUNCTUATION)
        return '-';
    if (c == U'×' || c == U'·' || c == U'⋅' || c == 'x' || c == 'X')
        return '*';
    return c < 128 ? g_ascii_tolower((char)c) : '?';
}

/* Spells the text in ASCII. A space stays only between digits, where it may group them. */
static void simplify(const char *text, GString *plain)
{
    bool raised = false, spaced = false;
    for (; *text; text = g_utf8_next_char(text)) {
        char c = superscript(g_utf8_get_char(text));
        if (c && !raised)
            g_string_append_c(plain, '^');
        raised = c;
        if (!c)
            c = plain_character(g_utf8_get_char(text));
        if (c == ' ') {
            spaced = true;
            continue;
        }
        if (spaced && g_ascii_isdigit(c) && plain->len &&
            g_ascii_isdigit(plain->str[plain->len - 1]))
            g_string_append_c(plain, ' ');
        spaced = false;
        g_string_append_c(plain, c);
    }
    g_string_replace(plain, "**", "^", 0);
}

/* Whether the first `length` characters read like 12,345,678 with this separator. */
static bool is_grouped(const char *text, size_t length, char separator)
{
    size_t at = strspn(text, DIGITS);
    if (at < 1 || at > 3 || text[0] == '0' || at == length)
        return false;
    while (at < length && text[at] == separator && strspn(text + at + 1, DIGITS) == 3)
        at += 4;
    return at == length;
}

/* Leaves digits and at most one point in a mantissa that may hold commas, points and spaces. */
static bool settle_marks(GString *mantissa, bool has_exponent, struct reading *reading)
{
    const char *text = mantissa->str;
    size_t first = strspn(text, DIGITS), last = mantissa->len;
    while (last > first && g_ascii_isdigit(text[last - 1]))
        last--;
    if (first < mantissa->len) {
        char separator[] = {text[first], 0};
        bool single = last == first + 1;
        bool grouped = is_grouped(text, mantissa->len, text[first]);
        if (single && grouped && text[first] == ',' && !has_exponent)
            return refuse(reading, "is ambiguous: write %.*s%s or %.*s.%s", (int)first, text,
                          text + last, (int)first, text, text + last);
        if ((grouped && (!single || text[first] == ' ')) ||
            (text[last - 1] != text[first] && is_grouped(text, last - 1, text[first])))
            g_string_replace(mantissa, separator, "", 0);
    }
    if (strchr(mantissa->str, ' '))
        return refuse(reading, "is ambiguous: it could be one number or several");
    g_strdelimit(mantissa->str, ",", '.');
    bool has_digit = strpbrk(mantissa->str, DIGITS);
    return (has_digit && strchr(mantissa->str, '.') == strrchr(mantissa->str, '.')) ||
           not_a_number(reading);
}

/* Reads the rest of the text as -7, (-7) or {-7}, and with `fraction` also as -7.5. */
static bool read_exponent(const char *text, bool fraction, double *exponent)
{
    const char *closing = *text == '(' ? ")" : *text == '{' ? "}" : "";
    text += strlen(closing);
    const char *digits = text + (*text == '-' || *text == '+');
    const char *end = digits + strspn(digits, DIGITS);
    if (fraction && end > digits && *end == '.')
        end += 1 + strspn(end + 1, DIGITS);
    *exponent = g_ascii_strtod(text, NULL);
    return end > digits && strcmp(end, closing) == 0;
}

/* The library rounds the whole power, so that 3*10^-7 is the very same number as 3e-7. */
static bool scale(const char *mantissa, double exponent, struct reading *reading)
{
    char spelled[MAX_NUMBER_BYTES + 32];
    double whole = CLAMP(floor(exponent), -9999, 9999);
    snprintf(spelled, sizeof spelled, "%se%d", mantissa, (int)whole);
    reading->value = g_ascii_strtod(spelled, NULL) * pow(10, exponent - floor(exponent));
    if (!isfinite(reading->value) || (reading->value == 0 && strpbrk(mantissa, "123456789")))
        return refuse(reading, "is outside the range of double precision");
    return true;
}

static bool read_unsigned(const char *text, struct reading *reading)
{
    double exponent = 0;
    if (g_str_has_prefix(text, "10^"))
        return read_exponent(text + 3, true, &exponent) ? scale("1", exponent, reading)
                                                        : not_a_number(reading);

    size_t length = strspn(text, "0123456789., ");
    const char *rest = text + length;
    if (length && (*rest == '-' || *rest == '+') && read_exponent(rest, false, &exponent)) {
        bool ten = length == 2 && g_str_has_prefix(text, "10");
        return refuse(reading, "is ambiguous: for a power of ten write %.*se%s",
                      ten ? 1 : (int)length, text, rest);
    }
    bool lettered = *rest == 'e' || *rest == 'd';
    if (lettered ? !read_exponent(rest + 1, false, &exponent)
                 : *rest && !(g_str_has_prefix(rest, "*10^") &&
                              read_exponent(rest + 4, true, &exponent)))
        return not_a_number(reading);

    g_autoptr(GString) mantissa = g_string_new_len(text, (gssize)length);
    if (!settle_marks(mantissa, *rest, reading) || !scale(mantissa->str, exponent, reading))
        return false;
    if (lettered && exponent < 0 && strcmp(mantissa->str, "10") == 0)
        refuse(reading, "was read as %g. For 10^%g write 1e%g", reading->value, exponent, exponent);
    return true;
}

bool value_number(const char *text, struct reading *reading)
{
    *reading = (struct reading){0};
    if (strlen(text) > MAX_NUMBER_BYTES || !g_utf8_validate(text, -1, NULL))
        return not_a_number(reading);
    g_autoptr(GString) plain = g_string_new("");
    simplify(text, plain);
    bool negative = plain->str[0] == '-';
    if (!read_unsigned(plain->str + (negative || plain->str[0] == '+'), reading))
        return false;
    if (negative)
        reading->value = -reading->value;
    return true;
}

bool value_from_logarithm(struct reading *reading)
{
    double logarithm = reading->value;
    if (logarithm >= 0)
        return true;
    if (logarithm > -1)
        return refuse(reading,
                      "is ambiguous: a negative value is a logarithm, as -7 is for 1e-7. "
                      "If you mean %g, leave out the sign",
                      -logarithm);
    return scale("1", logarithm, reading);
}

bool value_switch(const char *text, bool *on)
{
    static const char *const yes[] = {"true", "on", "yes", "1", ".true.", NULL};
    static const char *const no[] = {"false", "off", "no", "0", ".false.", NULL};
    g_autofree char *word = g_strstrip(g_ascii_strdown(text, -1));
    *on = g_strv_contains(yes, word);
    return *on || g_strv_contains(no, word);
}

static char **split(const char *text, const char *separators)
{
    char **items = g_strsplit_set(text, separators, -1);
    int kept = 0;
    for (int i = 0; items[i]; i++) {
        if (*g_strstrip(items[i]))
            items[kept++] = items[i];
        else
            g_free(items[i]);
    }
    items[kept] = NULL;
    return items;
}

char **value_words(const char *text)
{
    return split(text, ",; \t\r\n[]");
}

/* Whether some comma stands between a whole number and a digit, in a list that is otherwise
 * parted by spaces, or before a digit that no number would start with, as in 1,0E-07. */
static bool has_doubtful_comma(const char *text)
{
    bool spaced = strpbrk(text, " \t\r\n");
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ',')) {
        const char *start = comma;
        while (start > text && g_ascii_isdigit(start[-1]))
            start--;
        bool after_whole = start < comma && (start == text || strchr(" \t\r\n[,", start[-1]));
        bool odd_zero = comma[1] == '0' && g_ascii_isalnum(comma[2]);
        if (after_whole && g_ascii_isdigit(comma[1]) && (spaced || odd_zero))
            return true;
    }
    return false;
}

char **value_number_list(const char *text, struct reading *reading)
{
    *reading = (struct reading){0};
    g_autofree char *list = g_strstrip(g_strdup(text));
    if (strchr(list, ';'))
        return split(list, ";\r\n[]");
    if (strchr(list, '.') || !has_doubtful_comma(list))
        return value_words(list);
    refuse(reading, "is ambiguous: its commas could part numbers or mark decimals. "
                    "Put semicolons between the numbers, or write decimal points");
    return NULL;
}
