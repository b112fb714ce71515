#include "base/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *failure_code_name(enum failure_code code)
{
    static const char *const names[] = {
#define X(constant, name) name,
        FAILURE_CODES(X)
#undef X
    };
    return (unsigned)code < FAILURE_CODE_COUNT ? names[code] : names[FAIL_INTERNAL];
}

/* The arguments may point into *failure, so the new value is built apart. */
__attribute__((format(printf, 2, 0))) static struct failure
formatted(enum failure_code code, const char *format, va_list arguments)
{
    struct failure failure = {.code = code};
    vsnprintf(failure.message, sizeof failure.message, format, arguments);
    return failure;
}

bool fail(struct failure *failure, enum failure_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct failure replacement = formatted(code, format, arguments);
    va_end(arguments);
    *failure = replacement;
    return false;
}

bool fail_field(struct failure *failure, const char *field, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct failure replacement = formatted(FAIL_BAD_REQUEST, format, arguments);
    va_end(arguments);
    snprintf(replacement.field, sizeof replacement.field, "%s", field);
    *failure = replacement;
    return false;
}

void warn_user(struct warnings *warnings, const char *code, const char *format, ...)
{
    if (warnings->count == MAX_WARNINGS)
        return;
    struct warning *warning = &warnings->items[warnings->count];
    snprintf(warning->code, sizeof warning->code, "%s", code);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
    for (int i = 0; i < warnings->count; i++)
        if (strcmp(warnings->items[i].message, warning->message) == 0)
            return;
    warnings->count++;
}
