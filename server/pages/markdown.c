#include "server/pages/markdown.h"

#include <md4c-html.h>
#include <string.h>

static void collect(const MD_CHAR *piece, MD_SIZE size, void *html)
{
    g_string_append_len(html, piece, size);
}

/* GitHub's anchor for a heading, so that one link works in both places. */
static void append_anchor(GString *html, const char *heading)
{
    for (const char *c = heading; *c && !g_str_has_prefix(c, "</h"); c++) {
        if (*c == '<' || *c == '&')
            c += strcspn(c, *c == '<' ? ">" : ";");
        else if (g_ascii_isalnum(*c) || *c == '-' || *c == '_')
            g_string_append_c(html, g_ascii_tolower(*c));
        else if (*c == ' ')
            g_string_append_c(html, '-');
    }
}

/* A link into the repository leads to the route that serves the file, or else nowhere. */
static void append_repository_link(GString *html, const char *path, int length)
{
    static const char examples[] = "uploads/examples/", builtins[] = "problems/builtin/";
    int examples_length = sizeof examples - 1, builtins_length = sizeof builtins - 1;
    if (g_str_has_prefix(path, examples) && length > examples_length)
        g_string_append_printf(html, "<a href=\"/examples/%.*s\"", length - examples_length,
                               path + examples_length);
    else if (g_str_has_prefix(path, builtins) && g_str_has_prefix(path + length - 2, ".c"))
        g_string_append_printf(html, "<a href=\"/problems/%.*s/source\"",
                               length - builtins_length - 2, path + builtins_length);
    else
        g_string_append(html, "<a");
}

/* Appends a replacement for the markup at this place, and returns how much it stands for. */
static size_t adapt(GString *html, const char *markup)
{
    static const char upward_link[] = "<a href=\"../";
    if (g_str_has_prefix(markup, "<h") && g_ascii_isdigit(markup[2])) {
        g_string_append_printf(html, "<h%c id=\"", markup[2]);
        append_anchor(html, markup + 4);
        g_string_append_c(html, '"');
        return 3;
    }
    if (g_str_has_prefix(markup, upward_link)) {
        const char *path = markup + strlen(upward_link);
        size_t length = strcspn(path, "\"");
        append_repository_link(html, path, (int)length);
        return strlen(upward_link) + length + 1;
    }
    g_string_append_c(html, *markup);
    return 1;
}

void markdown_render(const char *markdown, GString *html)
{
    g_autoptr(GString) plain = g_string_new(NULL);
    md_html(markdown, strlen(markdown), collect, plain,
            MD_FLAG_TABLES | MD_FLAG_STRIKETHROUGH | MD_FLAG_LATEXMATHSPANS | MD_FLAG_NOHTML, 0);
    for (size_t i = 0; i < plain->len;)
        i += adapt(html, plain->str + i);
}
