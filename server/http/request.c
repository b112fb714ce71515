/* Takes a request from its headers to its route. */
#include "server/http/exchange.h"
#include "server/request/body.h"

#include <string.h>

enum { VALUES_BESIDE_T_OUT = 2000 };

/* The q of a type that the header names; a wildcard does not count. */
static double preference(const char *accept, const char *type)
{
    const char *item = strcasestr(accept, type);
    if (!item)
        return 0;
    const char *weight = memmem(item, strcspn(item, ","), "q=", 2);
    return weight ? g_ascii_strtod(weight + 2, NULL) : 1;
}

static enum format preferred_format(const struct exchange *exchange)
{
    const char *accept = request_header(exchange->connection, MHD_HTTP_HEADER_ACCEPT) ?: "";
    double html = preference(accept, "text/html"), json = preference(accept, "application/json");
    double lines = preference(accept, format_media_type(FORMAT_NDJSON));
    if (exchange->route && exchange->route->view == VIEW_SERIES && lines > 0 &&
        lines >= MAX(html, json))
        return FORMAT_NDJSON;
    return html > json ? FORMAT_HTML : FORMAT_JSON;
}

static bool body_fits(struct exchange *exchange, uint64_t size)
{
    int max_kb = exchange->site->service->settings.max_body_kb;
    return size <= (uint64_t)max_kb * 1024 ||
           fail(&exchange->call.request.failure, FAIL_TOO_LARGE,
                "The request is larger than %d KiB, the limit here. Check that you chose the "
                "right file.",
                max_kb);
}

static bool is_welcome(struct exchange *exchange)
{
    const struct site *site = exchange->site;
    struct failure *failure = &exchange->call.request.failure;
    bool starts_work =
        strcmp(exchange->method, "GET") != 0 && strcmp(exchange->method, "HEAD") != 0;
    /* A load balancer has no token. The route itself keeps its details from strangers. */
    bool open = exchange->route && strcmp(exchange->route->pattern, "/healthz") == 0;
    if (site->service->stopping)
        return fail(failure, FAIL_UNAVAILABLE, "The server is shutting down. Try again shortly.");
    return client_admitted(exchange->client, failure) &&
           access_check_site(site->access, exchange->connection, starts_work, failure) &&
           (open || access_check_token(site->access, exchange->connection, failure));
}

void request_begin(struct exchange *exchange, const char *path)
{
    const char *allowed = routes_match(exchange, path);
    exchange->format = preferred_format(exchange);
    const char *length = request_header(exchange->connection, MHD_HTTP_HEADER_CONTENT_LENGTH);
    uint64_t size = length ? g_ascii_strtoull(length, NULL, 10) : 0;

    if (!is_welcome(exchange) || !body_fits(exchange, size)) {
        answer_failure(exchange);
    } else if (allowed) {
        answer_wrong_method(exchange, allowed);
    } else if (!exchange->route) {
        fail(&exchange->call.request.failure, FAIL_NOT_FOUND,
             "There is nothing at %.80s. /openapi.json lists the routes.", exchange->path);
        answer_failure(exchange);
    }
    exchange->body_unread =
        exchange->status &&
        (size || request_header(exchange->connection, MHD_HTTP_HEADER_TRANSFER_ENCODING));
}

/* A chunked body cannot be answered before its end, so what is too much is read and dropped. */
void request_add_body(struct exchange *exchange, const char *bytes, size_t size)
{
    if (exchange->call.request.failure.code || !body_fits(exchange, exchange->body->len + size))
        return;
    g_string_append_len(exchange->body, bytes, (gssize)size);
    client_allow(exchange->client, size);
}

static bool has_type(const struct exchange *exchange, const char *type)
{
    const char *given = request_header(exchange->connection, MHD_HTTP_HEADER_CONTENT_TYPE);
    return given && g_ascii_strncasecmp(given, type, strlen(type)) == 0;
}

static void read_fields(struct exchange *exchange)
{
    const struct settings *settings = &exchange->site->service->settings;
    struct fields *fields = &exchange->call.request.fields;
    struct body body = {exchange->query, strlen(exchange->query), settings->max_json_depth,
                        settings->max_t_out + settings->max_sweep_runs + VALUES_BESIDE_T_OUT};
    body_read_form(&body, fields);
    body.bytes = exchange->body->str;
    body.size = exchange->body->len;
    if (!body.size || strcmp(exchange->method, "POST") != 0)
        return;

    if (has_type(exchange, MHD_HTTP_POST_ENCODING_MULTIPART_FORMDATA)) {
        fields->from_form = true;
        multipart_read(exchange, body.max_values);
    } else if (body_is_json(&body) || has_type(exchange, format_media_type(FORMAT_JSON))) {
        body_read_json(&body, fields);
    } else {
        fields->from_form = true;
        body_read_form(&body, fields);
    }
    g_string_free(g_steal_pointer(&exchange->body), TRUE);
}

void request_serve(struct exchange *exchange)
{
    struct request *request = &exchange->call.request;
    client_enter(exchange->client, CLIENT_SERVED);
    if (!request->failure.code)
        read_fields(exchange);
    if (request->failure.code ||
        !view_read_format(request, exchange->route->view, &exchange->format)) {
        answer_failure(exchange);
        return;
    }
    struct asker asker = {address_network(exchange->address),
                          access_client_name(exchange->connection), !exchange->is_http_1_0};
    exchange->call.ticket.client = client_begin_visit(exchange->client, asker);
    exchange->route->serve(exchange);
}
