#include "server/operations/previews.h"

#include "server/formats/result_json.h"
#include "server/library/listings.h"
#include "server/operations/single.h"
#include "server/pages.h"

struct previews {
    GMutex lock;
    GHashTable *drawn; /* SVG, by built-in */
};

struct previews *previews_new(void)
{
    struct previews *previews = g_new0(struct previews, 1);
    g_mutex_init(&previews->lock);
    previews->drawn = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return previews;
}

void previews_free(struct previews *previews)
{
    g_hash_table_unref(previews->drawn);
    g_mutex_clear(&previews->lock);
    g_free(previews);
}

static bool recall(struct previews *previews, const struct builtin *builtin, GString *svg)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&previews->lock);
    const char *known = g_hash_table_lookup(previews->drawn, builtin);
    return known && g_string_append(svg, known);
}

json_t *previews_draw(struct previews *previews, struct call *call, const struct builtin *builtin,
                      GString *svg)
{
    if (recall(previews, builtin, svg))
        return NULL;
    json_auto_t *entry = listing_problem(builtin->info, builtin);
    json_t *fields = call->request.fields.values;
    json_object_clear(fields);
    json_object_set_new(fields, "problem", json_string(builtin->name));
    json_object_set(fields, "rtol", json_object_get(entry, "usual_rtol"));
    json_auto_t *result = operation_run(call);
    if (!result_has_status(result, "ok")) {
        /* Half a solution would pass for the whole in a picture. */
        json_object_set_new(result, "status", json_string("error"));
        return json_incref(result);
    }
    size_t start = svg->len;
    page_plot_svg(result, svg);
    g_mutex_lock(&previews->lock);
    g_hash_table_insert(previews->drawn, (void *)builtin, g_strdup(svg->str + start));
    g_mutex_unlock(&previews->lock);
    return NULL;
}
