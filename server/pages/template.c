#include "server/pages/template.h"

#include "base/embedded.h"
#include "server/pages/filters.h"
#include "server/pages/values.h"

#include <string.h>

struct scope {
    const json_t *root;
    const json_t *item;
};

struct tag {
    const char *start, *end;
    char kind; /* one of "#?^+/>", or 0 for a value */
    char name[80];
};

static bool next_tag(const char *text, struct tag *tag)
{
    tag->start = strstr(text, "{{");
    const char *close = tag->start ? strstr(tag->start, "}}") : NULL;
    if (!close)
        return false;
    const char *name = tag->start + 2;
    tag->kind = strchr("#?^+/>", *name) ? *name++ : 0;
    g_strlcpy(tag->name, "", sizeof tag->name);
    strncat(tag->name, name, MIN((size_t)(close - name), sizeof tag->name - 1));
    tag->end = close + 2;
    return true;
}

static const char *after_section(const char *text)
{
    struct tag tag;
    for (int depth = 1; depth > 0 && next_tag(text, &tag); text = tag.end) {
        if (tag.kind == '/')
            depth--;
        else if (tag.kind && tag.kind != '>')
            depth++;
    }
    return text;
}

static const json_t *look_up(struct scope scope, const char *name)
{
    if (name[0] == '$')
        return value_at(scope.root, name + 1);
    return strcmp(name, ".") == 0 ? scope.item : value_at(scope.item, name);
}

static void render(const char *text, struct scope scope, GString *html);

static void render_file(const char *name, struct scope scope, GString *html)
{
    char path[128];
    g_snprintf(path, sizeof path, "static/templates/%s.html", name);
    const struct embedded_file *file = embedded_find(path);
    g_return_if_fail(file != NULL);
    render(file->data, scope, html);
}

static void render_section(const struct tag *tag, struct scope scope, GString *html)
{
    const json_t *value = look_up(scope, tag->name);
    bool holds = tag->kind == '+' ? number_of(value) > 0 : value_present(value);
    if (holds == (tag->kind == '^'))
        return;
    if (tag->kind != '#') {
        render(tag->end, scope, html);
    } else if (json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++)
            render(tag->end, (struct scope){scope.root, json_array_get(value, i)}, html);
    } else {
        render(tag->end, (struct scope){scope.root, value}, html);
    }
}

/* Renders up to the end of the text, or of the section that it starts in. */
static void render(const char *text, struct scope scope, GString *html)
{
    struct tag tag;
    while (next_tag(text, &tag)) {
        g_string_append_len(html, text, tag.start - text);
        text = tag.end;
        if (tag.kind == '/')
            return;
        if (tag.kind == '>') {
            render_file(tag.name, scope, html);
        } else if (tag.kind) {
            render_section(&tag, scope, html);
            text = after_section(text);
        } else {
            char *filter = strchr(tag.name, '|');
            if (filter)
                *filter++ = '\0';
            filter_apply(filter ? filter : "text", look_up(scope, tag.name), html);
        }
    }
    g_string_append(html, text);
}

void template_render(const char *name, const json_t *root, GString *html)
{
    render_file(name, (struct scope){root, root}, html);
}
