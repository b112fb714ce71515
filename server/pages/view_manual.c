#include "server/pages/views.h"

#include "base/embedded.h"
#include "server/pages/values.h"

#include <string.h>

/* Pages that are not named here follow by name. */
static const char *const first_pages[] = {
    "workbench", "results",    "writing-problems",   "catalogue",
    "solvers",   "own-solver", "own-solver-fortran", "command-line",
    "api",       "matlab"};

static void add_page(json_t *pages, const struct embedded_file *file, const char *chosen)
{
    if (!file || !g_str_has_prefix(file->path, "docs/") || !g_str_has_suffix(file->path, ".md"))
        return;
    const char *base = file->path + strlen("docs/");
    g_autofree char *name = g_strndup(base, strlen(base) - strlen(".md"));
    if (strchr(name, '/') || entry_named(pages, name))
        return;
    const char *heading = g_str_has_prefix(file->data, "# ") ? file->data + 2 : name;
    json_array_append_new(pages, json_pack("{ss ss% sb}", "name", name, "title", heading,
                                           strcspn(heading, "\n"), "chosen",
                                           !strcmp(name, chosen) || !strcmp(base, chosen)));
}

json_t *view_manual(const char *chosen)
{
    json_t *pages = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(first_pages); i++) {
        g_autofree char *path = g_strdup_printf("docs/%s.md", first_pages[i]);
        add_page(pages, embedded_find(path), chosen);
    }
    for (const struct embedded_file *file = embedded_files; file->path; file++)
        add_page(pages, file, chosen);
    return pages;
}
