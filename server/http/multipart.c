#include "server/http/exchange.h"
#include "server/request/body.h"

enum { PARSER_BYTES = 32768 };

/* The library hands over a part in pieces. */
struct gatherer {
    struct fields *fields;
    struct body limits;
    int count;
    char *name, *file_name;
    GString *bytes;
};

static void finish_part(struct gatherer *gatherer)
{
    if (gatherer->name)
        fields_add_part(gatherer->fields,
                        (struct form_part){gatherer->name, gatherer->bytes->str,
                                           gatherer->bytes->len, gatherer->file_name});
    g_clear_pointer(&gatherer->name, g_free);
    g_clear_pointer(&gatherer->file_name, g_free);
    g_string_truncate(gatherer->bytes, 0);
}

static enum MHD_Result gather(void *context, enum MHD_ValueKind kind, const char *name,
                              const char *file_name, const char *content_type, const char *encoding,
                              const char *bytes, uint64_t offset, size_t size)
{
    (void)kind, (void)content_type, (void)encoding;
    struct gatherer *gatherer = context;
    if (!name)
        return MHD_NO;
    if (offset == 0) {
        finish_part(gatherer);
        if (!body_values_fit(&gatherer->limits, ++gatherer->count, gatherer->fields))
            return MHD_NO;
        gatherer->name = g_strdup(name);
        gatherer->file_name = g_strdup(file_name);
    }
    g_string_append_len(gatherer->bytes, bytes, (gssize)size);
    return MHD_YES;
}

void multipart_read(struct exchange *exchange, int max_parts)
{
    g_autoptr(GString) bytes = g_string_new("");
    struct gatherer gatherer = {
        .fields = &exchange->call.request.fields, .limits.max_values = max_parts, .bytes = bytes};
    struct MHD_PostProcessor *parser =
        MHD_create_post_processor(exchange->connection, PARSER_BYTES, gather, &gatherer);
    bool read = parser && MHD_post_process(parser, exchange->body->str, exchange->body->len);
    if (parser && !MHD_destroy_post_processor(parser))
        read = false;
    finish_part(&gatherer);
    if (!read)
        fields_refuse(gatherer.fields, "",
                      "The multipart form is damaged or cut short. Check its boundary, and that "
                      "each part has a name in quotes.");
}
