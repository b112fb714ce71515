/* Reads C: mends its typography, and separates the code from comments and strings. */
#include "uploads/intake_steps.h"

#include <string.h>

/* The end of the comment that starts at text, or text itself if none does. */
static const char *comment_end(const char *text)
{
    if (text[0] == '/' && text[1] == '*') {
        const char *end = strstr(text + 2, "*/");
        return end ? end + 2 : text + strlen(text);
    }
    return text[0] == '/' && text[1] == '/' ? strchr(text, '\n') : text;
}

/* The end of what is copied as it stands: a comment, or an escape in a string. */
static const char *verbatim_end(const char *text, const struct quoting *quoting)
{
    if (!quoting->quote)
        return comment_end(text);
    return text[0] == '\\' ? g_utf8_next_char(text + 1) : text;
}

bool read_c(const char *text, struct reading *reading)
{
    /* Anything may stand in a group that the preprocessor skips. */
    bool strict = !strstr(text, "#if");
    struct quoting quoting = {0};
    int line = 1;
    while (*text) {
        const char *end = verbatim_end(text, &quoting);
        if (end != text) {
            g_string_append_len(reading->source, text, end - text);
            code_append(&reading->code, ' ', line);
            for (; text < end; text++)
                line += *text == '\n';
            continue;
        }
        if (*text == '\n')
            quoting.quote = '\0';
        bool was_quoted = quoting.quote;
        gunichar character =
            plain_character(g_utf8_get_char(text), &quoting, line, reading->intake);
        if (!was_quoted || !quoting.quote) {
            /* Both compilers take letters of any script in names. */
            if (strict && character >= 0x80 && !g_unichar_isalpha(character))
                return refuse_character(character, line, reading->intake);
            code_append(&reading->code, character < 0x80 ? (char)character : '_', line);
        }
        g_string_append_unichar(reading->source, character);
        line += character == '\n';
        text = g_utf8_next_char(text);
    }
    return true;
}
