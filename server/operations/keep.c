#include "server/operations/keep.h"

#include "server/formats/json_writer.h"
#include "server/formats/result_json.h"

#include <string.h>

static bool put(struct call *call, enum store_kind kind, const GString *bytes, struct store_id *id)
{
    struct failure *failure = &call->request.failure;
    struct store *store = service_store(call->service, failure);
    return store &&
           store_put(store, kind, (struct store_item){bytes->str, bytes->len}, id, failure);
}

static bool get(struct call *call, enum store_kind kind, const char *id, struct store_item *item)
{
    struct failure *failure = &call->request.failure;
    struct store *store = service_store(call->service, failure);
    return store && store_get(store, kind, id, &call->request.arena, item, failure);
}

const char *keep_language_name(const struct source *source)
{
    static const char *const names[] = {[LANGUAGE_C] = "c",
                                        [LANGUAGE_FORTRAN_FIXED] = "fortran-fixed",
                                        [LANGUAGE_FORTRAN_FREE] = "fortran-free"};
    return names[source->language];
}

bool keep_source(struct call *call, const struct source *source, struct store_id *id)
{
    g_autoptr(GString) bytes = g_string_append_c(g_string_new(keep_language_name(source)), '\n');
    g_string_append_len(bytes, source->text, (gssize)source->size);
    return put(call, STORE_UPLOAD, bytes, id);
}

bool keep_recall_source(struct call *call, const char *id)
{
    struct request *request = &call->request;
    struct store_item item;
    if (!service_takes_uploads(call->service, &request->failure))
        return false;
    if (!get(call, STORE_UPLOAD, id, &item)) {
        if (request->failure.code == FAIL_NOT_FOUND)
            request->failure.code = FAIL_UNKNOWN_PROBLEM;
        return false;
    }
    size_t length = strcspn(item.bytes, "\n");
    if (length == item.size)
        return fail(&request->failure, FAIL_INTERNAL, "The upload %s is damaged.", id);
    json_object_set_new(request->fields.values, "language",
                        json_stringn_nocheck(item.bytes, length));
    json_object_set_new(request->fields.values, "source",
                        json_stringn_nocheck(item.bytes + length + 1, item.size - length - 1));
    return true;
}

json_t *keep_show_source(struct call *call, const char *id)
{
    if (!keep_recall_source(call, id))
        return error_json(&call->request);
    const struct fields *fields = &call->request.fields;
    return json_pack("{ss ss sO sO}", "status", "ok", "id", id, "language",
                     fields_get(fields, "language"), "source", fields_get(fields, "source"));
}

static void add_link(json_t *result, const char *id)
{
    json_object_set_new(result, "id", json_string(id));
    json_object_set_new(result, "url", json_sprintf("/runs/%s", id));
}

void keep_run(struct call *call, json_t *result)
{
    json_t *request = fields_as_text(&call->request.fields);
    json_object_del(request, "save");
    json_object_set_new(result, "request", request);
    g_autoptr(GString) bytes = g_string_new("");
    write_json(bytes, result);

    struct store_id id;
    if (put(call, STORE_RUN, bytes, &id)) {
        add_link(result, id.text);
        return;
    }
    struct warnings warnings = {0};
    warn_user(&warnings, "not_saved", "The run was not saved. %s", call->request.failure.message);
    json_object_del(result, "request");
    result_add_warnings(result, &warnings);
}

json_t *keep_recall_run(struct call *call, const char *id)
{
    struct store_item item;
    if (!get(call, STORE_RUN, id, &item))
        return error_json(&call->request);
    json_t *result = json_loadb(item.bytes, item.size, 0, NULL);
    if (!result) {
        fail(&call->request.failure, FAIL_INTERNAL, "The saved run %s is damaged.", id);
        return error_json(&call->request);
    }
    add_link(result, id);
    return result;
}
