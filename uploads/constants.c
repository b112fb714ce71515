/* Finds constants that do not mean what they seem to: 1/2, which is 0, and 0.1 in single precision.
 * It is done here because only one of the compilers can, and all routes should say the same. */
#include "uploads/fortran_scope.h"
#include "uploads/intake_steps.h"

#include <math.h>
#include <string.h>

/* In the order in which arithmetic promotes them. */
enum precision { INTEGER, SINGLE, WIDER };

struct number {
    enum precision precision;
    double value;
    const char *end;
};

struct scan {
    const struct code *code;
    struct intake *intake;
    bool fortran;
    bool widens; /* f2c may turn a constant of this statement into a double, unrounded */
};

enum { MAX_NUMBER_BYTES = 80, MAX_QUOTED_BYTES = 40 };

static bool is_word_character(char character)
{
    return g_ascii_isalnum(character) || character == '_';
}

static const char *after_spaces(const char *text)
{
    return text + strspn(text, " \t\n");
}

/* The text after an operator such as ".eq.", or null. */
static const char *after_dotted_operator(const char *text)
{
    if (text[0] != '.')
        return NULL;
    const char *end = text + 1;
    while (g_ascii_isalpha(*end))
        end++;
    return end > text + 2 && *end == '.' ? end + 1 : NULL;
}

static bool starts_number(const char *text)
{
    return g_ascii_isdigit(text[0]) || (text[0] == '.' && g_ascii_isdigit(text[1]));
}

static struct number read_number(const struct scan *scan, const char *text)
{
    static const char digits[] = "0123456789";
    const char *end = text + strspn(text, digits), *whole_end = end;
    if (*end == '.' && !(scan->fortran && after_dotted_operator(end)))
        end += 1 + strspn(end + 1, digits);
    char exponent = g_ascii_tolower(*end);
    const char *power = exponent ? end + 1 + (end[1] == '+' || end[1] == '-') : end;
    if (strchr(scan->fortran ? "edq" : "e", exponent) && g_ascii_isdigit(*power))
        end = power + strspn(power, digits);
    else
        exponent = 'e';

    char copy[MAX_NUMBER_BYTES] = {0};
    memcpy(copy, text, MIN((size_t)(end - text), sizeof copy - 1));
    struct number number = {.value = g_ascii_strtod(g_strdelimit(copy, "dq", 'e'), NULL)};
    const char *suffix = end;
    for (number.end = end; is_word_character(*number.end);)
        number.end++;
    bool bare = number.end == suffix;
    if (end == whole_end)
        number.precision = bare ? INTEGER : WIDER;
    else if (scan->fortran)
        number.precision = bare && exponent == 'e' ? SINGLE : WIDER;
    else
        number.precision = g_ascii_tolower(*suffix) == 'f' ? SINGLE : WIDER;
    return number;
}

static int quoted_length(const char *start, const char *end)
{
    int length = 0;
    while (start + length < end && length < MAX_QUOTED_BYTES && start[length] != '\n')
        length++;
    return length;
}

static void warn_of_division(const struct scan *scan, const char *start, struct number result)
{
    intake_warn(scan->intake, "integer_division", code_line(scan->code, start),
                "%.*s is an integer division, and gives %g. For a fraction, write the first number "
                "with %s.",
                quoted_length(start, result.end), start, trunc(result.value),
                scan->fortran ? "d0, as in 1d0/2" : "a point, as in 1.0/2");
}

/* True if it warns. */
static bool check_single(const struct scan *scan, const char *start, struct number number)
{
    if (number.precision != SINGLE || (double)(float)number.value == number.value)
        return false;
    scan->intake->needs_gfortran |= scan->widens;
    intake_warn(scan->intake, "single_precision", code_line(scan->code, start),
                "%.*s is in single precision and keeps only 7 digits%s",
                quoted_length(start, number.end), start,
                !scan->fortran ? ". Leave out the suffix f."
                : scan->widens ? ". Write constants with d, as in 0.1d0 or 1d-6. Until then "
                                 "gfortran compiles the file, since f2c would not round this one."
                               : ". Write constants with d, as in 0.1d0 or 1d-6.");
    return true;
}

/* A number with its exponent if that is a number too. Its end is null if it is raised to any other
 * power. */
static struct number read_factor(const struct scan *scan, const char *text)
{
    struct number base = read_number(scan, text);
    const char *power = scan->fortran ? after_word(base.end, "**") : NULL;
    if (!power)
        return base;
    bool enclosed = *power == '(', negative = power[enclosed] == '-';
    const char *digits = power + enclosed + negative;
    if (!starts_number(digits))
        return (struct number){0};
    struct number exponent = read_number(scan, digits);
    if ((enclosed && *exponent.end != ')') || after_word(exponent.end + enclosed, "**"))
        return (struct number){0};
    return (struct number){MAX(base.precision, exponent.precision),
                           pow(base.value, negative ? -exponent.value : exponent.value),
                           exponent.end + enclosed};
}

/* Evaluates the constants with which a product starts, from the left as the compiler does.
 * Returns the end of what it has dealt with. */
static const char *check_product(const struct scan *scan, const char *start)
{
    struct number product = read_factor(scan, start);
    const char *checked = start;
    while (product.end && isfinite(product.value)) {
        if (product.precision == INTEGER && product.value != trunc(product.value)) {
            warn_of_division(scan, start, product);
            return product.end;
        }
        if (check_single(scan, start, product))
            return product.end;
        checked = product.end;
        const char *sign = after_spaces(product.end);
        if ((*sign != '*' && *sign != '/') || !starts_number(after_spaces(sign + 1)))
            break;
        struct number factor = read_factor(scan, after_spaces(sign + 1));
        if (!factor.end || check_single(scan, after_spaces(sign + 1), factor))
            return factor.end ? factor.end : checked;
        product = (struct number){
            MAX(product.precision, factor.precision),
            *sign == '*' ? product.value * factor.value : product.value / factor.value, factor.end};
    }
    return checked;
}

static const char *before_spaces(const char *first, const char *text)
{
    while (text > first && g_ascii_isspace(text[-1]))
        text--;
    return text;
}

static bool ends_with(const char *first, const char *end, const char *word)
{
    size_t length = strlen(word);
    return (size_t)(end - first) >= length && strncmp(end - length, word, length) == 0;
}

/* In x*1/2 and (double)1/2 something else has a claim on the first number. */
static bool starts_product(const char *first, const char *number)
{
    const char *end = before_spaces(first, number);
    if (ends_with(first, end, "-") || ends_with(first, end, "+"))
        end = before_spaces(first, end - 1);
    else if (ends_with(first, end, ")"))
        return false;
    return end == first || !(strchr("*/%", end[-1]) || ends_with(first, end, "double)") ||
                             ends_with(first, end, "float)"));
}

/* A function of a single-precision constant, such as atan(1.0), is in single precision too. */
static void check_call(const struct scan *scan, const char *name)
{
    static const struct {
        const char *start;
        double (*function)(double);
    } functions[] = {{"sqrt(", sqrt}, {"exp(", exp},     {"log(", log},  {"alog(", log},
                     {"sin(", sin},   {"cos(", cos},     {"tan(", tan},  {"asin(", asin},
                     {"acos(", acos}, {"log10(", log10}, {"atan(", atan}};
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++) {
        const char *argument = after_word(name, functions[i].start);
        if (!argument || !starts_number(argument + (*argument == '-')))
            continue;
        struct number number = read_number(scan, argument + (*argument == '-'));
        number.value = functions[i].function(*argument == '-' ? -number.value : number.value);
        if (*number.end++ == ')' && isfinite(number.value))
            check_single(scan, name, number);
    }
}

/* In DATA statements "/" and "*" are punctuation, so `arithmetic` is false. */
static void check_text(const struct scan *scan, const char *first, bool arithmetic)
{
    for (const char *text = first; *text;) {
        if (starts_number(text)) {
            const char *end = text;
            if (arithmetic && starts_product(first, text))
                end = check_product(scan, text);
            if (end == text) {
                struct number number = read_number(scan, text);
                check_single(scan, text, number);
                end = number.end;
            }
            text = end;
        } else if (is_word_character(*text)) {
            if (scan->fortran)
                check_call(scan, text);
            while (is_word_character(*text))
                text++;
        } else {
            const char *end = scan->fortran ? after_dotted_operator(text) : NULL;
            text = end ? end : text + 1;
        }
    }
}

/* f2c keeps all digits of a constant that it converts itself: in DATA, or where it meets a double
 * constant. Any name may be one of those after a PARAMETER statement. */
static bool may_widen(const char *statement)
{
    for (const char *d = strchr(statement + 1, 'd'); d; d = strchr(d + 1, 'd'))
        if ((g_ascii_isdigit(d[-1]) || d[-1] == '.') &&
            g_ascii_isdigit(d[1 + (d[1] == '+' || d[1] == '-')]))
            return true;
    return strstr(statement, "dble(") || strstr(statement, "dcmplx(") ||
           (after_word(statement, "data") && !is_assignment(statement));
}

void check_constants(const struct code *code, struct intake *intake)
{
    struct scan scan = {code, intake, intake->source.language != LANGUAGE_C, false};
    if (!scan.fortran) {
        check_text(&scan, code->text->str, true);
        return;
    }
    const char *end = code->text->str + code->text->len;
    bool named_constants = false;
    for (const char *statement = code->text->str; statement < end;
         statement += strlen(statement) + 1) {
        enum fortran_type type;
        bool assignment = is_assignment(statement);
        const char *names = assignment ? NULL : after_type(statement, &type);
        named_constants |= !assignment && after_word(statement, "parameter(");
        scan.widens = intake->source.language == LANGUAGE_FORTRAN_FIXED && *statement &&
                      (named_constants || may_widen(statement));
        /* Without its blank, "real*8 e12" would read as a number. */
        if (assignment || !after_word(statement, "format("))
            check_text(&scan, names ? names : statement,
                       assignment || !after_word(statement, "data"));
    }
}
