/* Numbers, lists, switches, names and addresses as they are typed. */
#include "server/http/address.h"
#include "server/request/spelling.h"
#include "server/request/values.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

/* A number in the plain notation of C is either refused or read as C reads it. */
static void check_number(const char *text)
{
    struct reading reading;
    if (!value_number(text, &reading)) {
        g_assert(reading.remark[0]);
        return;
    }
    g_assert(isfinite(reading.value));
    char *end = NULL;
    double plain = g_ascii_strtod(text, &end);
    if (!*end && !text[strspn(text, "0123456789+-.eE")])
        g_assert(reading.value == plain);
    if (value_from_logarithm(&reading))
        g_assert(reading.value >= 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = terminated(data, size);
    check_number(text);

    struct reading reading = {0};
    g_auto(GStrv) numbers = value_number_list(text, &reading);
    g_assert(numbers || reading.remark[0]);
    for (char **number = numbers; number && *number; number++)
        check_number(*number);
    g_strfreev(value_words(text));
    value_switch(text, &(bool){false});

    struct spelling spelling = {.typed = text};
    spelling_offer(&spelling, "radau5");
    g_assert(spelling.nearest);

    struct address address, again;
    if (address_parse(text, &address))
        g_assert(address_parse(address_text(address).text, &again) &&
                 address_equal(address, again));
    return 0;
}
