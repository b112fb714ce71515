#include "server/formats/plain.h"

#include <stdbool.h>
#include <string.h>

static bool is_harmless(gunichar c)
{
    bool separates_or_overrides = (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    return !g_unichar_iscntrl(c) && !separates_or_overrides;
}

static void append_visible(GString *out, const char *text, const char *end, bool keep_tabs)
{
    while (text < end) {
        gunichar c = g_utf8_get_char_validated(text, end - text);
        bool valid = g_unichar_validate(c);
        const char *next = valid ? g_utf8_next_char(text) : text + 1;
        if (valid && (is_harmless(c) || (keep_tabs && c == '\t')))
            g_string_append_len(out, text, next - text);
        else
            for (; text < next; text++)
                g_string_append_printf(out, "\\x%02x", (unsigned char)*text);
        text = next;
    }
}

void plain_line(GString *out, const char *text)
{
    append_visible(out, text, text + strlen(text), false);
}

void plain_block(GString *out, const char *indent, const char *text)
{
    while (*text) {
        const char *end = strchrnul(text, '\n');
        append_visible(g_string_append(out, indent), text, end, true);
        g_string_append_c(out, '\n');
        text = end + (*end == '\n');
    }
}

void plain_csv_cell(GString *out, const char *text)
{
    g_autoptr(GString) cell = g_string_new("");
    plain_line(cell, text);
    /* Where the list separator is a semicolon, a spreadsheet starts a new cell after one. */
    bool at_start = true;
    for (gsize i = 0; i < cell->len; i++) {
        if (at_start && strchr("=+-@", cell->str[i]))
            g_string_insert_c(cell, (gssize)i++, '\'');
        at_start = cell->str[i] == ';' || (at_start && strchr(" \"", cell->str[i]));
    }
    bool quoted = strpbrk(cell->str, ",;\"");
    g_string_replace(cell, "\"", "\"\"", 0);
    g_string_append_printf(out, quoted ? "\"%s\"" : "%s", cell->str);
}
