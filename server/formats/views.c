#include "server/formats/views.h"

#include "server/formats/json_writer.h"
#include "server/formats/reports.h"
#include "server/pages.h"

static const struct {
    const char *name, *media_type;
} FORMATS[] = {[FORMAT_JSON] = {"json", "application/json"},
               [FORMAT_HTML] = {"html", "text/html; charset=utf-8"},
               [FORMAT_TEXT] = {"text", "text/plain; charset=utf-8"},
               [FORMAT_CSV] = {"csv", "text/csv; charset=utf-8"},
               [FORMAT_SVG] = {"svg", "image/svg+xml"},
               [FORMAT_NDJSON] = {"ndjson", "application/x-ndjson"}};

static const struct {
    void (*text)(GString *out, const json_t *answer);
    void (*csv)(GString *out, const json_t *answer);
} VIEWS[] = {[VIEW_OBJECT] = {text_of_object, NULL},
             [VIEW_LIST] = {text_of_lists, csv_of_list},
             [VIEW_RUN] = {text_of_run, csv_of_run},
             [VIEW_SERIES] = {text_of_series, csv_of_series}};

static bool offers(enum view view, enum format format)
{
    return format == FORMAT_CSV      ? VIEWS[view].csv != NULL
           : format == FORMAT_SVG    ? view == VIEW_RUN
           : format == FORMAT_NDJSON ? view == VIEW_SERIES
                                     : true;
}

bool view_read_format(struct request *request, enum view view, enum format *format)
{
    const char *name = NULL;
    if (!typed_text(request, "format", &name))
        return false;
    if (!name)
        return true;
    g_autoptr(GString) offered = g_string_new("");
    for (enum format i = 0; i < G_N_ELEMENTS(FORMATS); i++) {
        if (!offers(view, i))
            continue;
        if (g_ascii_strcasecmp(name, FORMATS[i].name) == 0) {
            *format = i;
            return true;
        }
        g_string_append_printf(offered, offered->len ? ", %s" : "%s", FORMATS[i].name);
    }
    return fail_field(&request->failure, "format",
                      "This answer does not come as \"%.48s\". Its formats are %s.", name,
                      offered->str);
}

void view_write(GString *out, enum view view, enum format format, const json_t *answer)
{
    if (format == FORMAT_TEXT) {
        VIEWS[view].text(out, answer);
    } else if (format == FORMAT_CSV) {
        VIEWS[view].csv(out, answer);
    } else if (format == FORMAT_SVG) {
        page_plot_svg(answer, out);
    } else {
        write_json(out, answer);
        g_string_append_c(out, '\n');
    }
}

const char *format_media_type(enum format format)
{
    return FORMATS[format].media_type;
}
