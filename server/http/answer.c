#include "server/formats/json_values.h"
#include "server/formats/reports.h"
#include "server/formats/result_json.h"
#include "server/http/exchange.h"

#include <stdio.h>
#include <string.h>

enum { CLIENT_CLOSED_REQUEST = 499, STREAM_BLOCK_BYTES = 32768 };

static const char *const COMMON_HEADERS[][2] = {
    {"Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; "
                                "style-src-attr 'unsafe-inline'; " /* for KaTeX */
                                "img-src 'self'; font-src 'self'; connect-src 'self'; "
                                "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"}};

static unsigned status_of_code(enum failure_code code)
{
    switch (code) {
    case FAIL_BAD_REQUEST:
    case FAIL_UNSUPPORTED_SOLVER:
        return MHD_HTTP_BAD_REQUEST;
    case FAIL_UNAUTHORIZED:
        return MHD_HTTP_UNAUTHORIZED;
    case FAIL_FORBIDDEN:
        return MHD_HTTP_FORBIDDEN;
    case FAIL_UNKNOWN_PROBLEM:
    case FAIL_NOT_FOUND:
        return MHD_HTTP_NOT_FOUND;
    case FAIL_TOO_LARGE:
        return MHD_HTTP_CONTENT_TOO_LARGE;
    case FAIL_BUSY:
        return MHD_HTTP_TOO_MANY_REQUESTS;
    case FAIL_CANCELLED:
        return CLIENT_CLOSED_REQUEST;
    case FAIL_UNAVAILABLE:
    case FAIL_STORAGE_FULL:
        return MHD_HTTP_SERVICE_UNAVAILABLE;
    case FAIL_INTERNAL:
        return MHD_HTTP_INTERNAL_SERVER_ERROR;
    default: /* whatever the user's file did before a run could start */
        return MHD_HTTP_UNPROCESSABLE_CONTENT;
    }
}

static unsigned status_of(const json_t *answer)
{
    if (!result_has_status(answer, "error"))
        return MHD_HTTP_OK;
    enum failure_code code = FAIL_NONE;
    while (code < FAIL_INTERNAL &&
           strcmp(failure_code_name(code), text_at(answer, "error.code")) != 0)
        code++;
    return status_of_code(code);
}

static void queue(struct exchange *exchange, unsigned status, const char *media_type,
                  struct MHD_Response *response)
{
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, media_type);
    for (size_t i = 0; i < G_N_ELEMENTS(COMMON_HEADERS); i++)
        MHD_add_response_header(response, COMMON_HEADERS[i][0], COMMON_HEADERS[i][1]);
    if (status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, MHD_HTTP_HEADER_RETRY_AFTER, "2");
    if (status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, MHD_HTTP_HEADER_WWW_AUTHENTICATE,
                                "Basic realm=\"ivplab\", charset=\"UTF-8\"");
    if (exchange->site->service->stopping)
        MHD_add_response_header(response, MHD_HTTP_HEADER_CONNECTION, "close");
    client_enter(exchange->client, CLIENT_READING);
    client_allow(exchange->client, exchange->answer_bytes);
    if (MHD_queue_response(exchange->connection, status, response) == MHD_YES)
        exchange->status = status;
    MHD_destroy_response(response);
}

static struct MHD_Response *response_of(struct exchange *exchange, GString *text)
{
    size_t size = exchange->answer_bytes = text->len;
    struct MHD_Response *response = MHD_create_response_from_buffer_with_free_callback(
        size, g_string_free(text, FALSE), g_free);
    MHD_add_response_header(response, MHD_HTTP_HEADER_VARY, "Accept");
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "private, no-cache");
    return response;
}

void answer_text(struct exchange *exchange, const char *media_type, GString *text)
{
    queue(exchange, MHD_HTTP_OK, media_type, response_of(exchange, text));
}

static void summarize(struct exchange *exchange, const json_t *answer)
{
    static const char *const items[][2] = {
        {"problem", "problem.name"}, {"solver", "solver"}, {"error", "error.code"}};
    for (size_t i = 0; i < G_N_ELEMENTS(items); i++) {
        g_autofree char *word = g_strdup(text_at(answer, items[i][1]));
        if (*word)
            g_string_append_printf(
                exchange->summary, " %s=%s", items[i][0],
                g_strcanon(word, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-.", '_'));
    }
}

static void write_page(const struct exchange *exchange, json_t *answer, bool refused, GString *html)
{
    const struct site *site = exchange->site;
    struct failure why;
    bool has_page = exchange->route && !(refused && strcmp(exchange->route->method, "GET") == 0);
    enum page page = has_page ? exchange->route->page : PAGE_ERROR;
    json_auto_t *fields = fields_as_text(&exchange->call.request.fields);
    struct page_input input = {.data = answer,
                               .fields = json_object_size(fields) ? fields : NULL,
                               .problems = site->problems,
                               .solvers = site->solvers,
                               .uploads = service_takes_uploads(site->service, &why)};
    page_render(page, &input, html);
}

/* An error has no table or picture, and some answers have no page: those come as JSON. */
static struct MHD_Response *render(struct exchange *exchange, json_t *answer, enum format *format)
{
    bool refused = result_has_status(answer, "error");
    if (refused ? *format > FORMAT_TEXT
                : *format == FORMAT_HTML && exchange->route->page == PAGE_ERROR)
        *format = FORMAT_JSON;
    GString *text = g_string_sized_new(4096);
    if (*format == FORMAT_HTML)
        write_page(exchange, answer, refused, text);
    else if (*format == FORMAT_TEXT && refused)
        text_of_remarks(text, answer);
    else
        view_write(text, refused ? VIEW_OBJECT : exchange->route->view, *format, answer);
    summarize(exchange, answer);

    struct MHD_Response *response = response_of(exchange, text);
    if (*format == FORMAT_HTML)
        access_name_browser(exchange->connection, response);
    if (result_has_status(answer, "failed")) /* which a table or a picture would not show */
        MHD_add_response_header(response, "X-Run-Failed", text_at(answer, "error.code"));
    return response;
}

void answer_json(struct exchange *exchange, json_t *answer)
{
    enum format format = exchange->format;
    struct MHD_Response *response = render(exchange, answer, &format);
    queue(exchange, status_of(answer), format_media_type(format), response);
    json_decref(answer);
}

void answer_failure(struct exchange *exchange)
{
    answer_json(exchange, error_json(&exchange->call.request));
}

void answer_wrong_method(struct exchange *exchange, const char *allowed)
{
    fail(&exchange->call.request.failure, FAIL_BAD_REQUEST, "This address takes %s, not %.16s.",
         allowed, exchange->method);
    json_auto_t *answer = error_json(&exchange->call.request);
    enum format format = exchange->format;
    struct MHD_Response *response = render(exchange, answer, &format);
    MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, allowed);
    queue(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, format_media_type(format), response);
}

static const char *media_type_of(const char *path)
{
    static const char *const types[][2] = {{".css", "text/css; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".mjs", "text/javascript; charset=utf-8"},
                                           {".json", "application/json"},
                                           {".svg", "image/svg+xml"},
                                           {".png", "image/png"},
                                           {".ico", "image/x-icon"},
                                           {".woff2", "font/woff2"},
                                           {".woff", "font/woff"},
                                           {".ttf", "font/ttf"}};
    for (size_t i = 0; i < G_N_ELEMENTS(types); i++)
        if (g_str_has_suffix(path, types[i][0]))
            return types[i][1];
    return format_media_type(FORMAT_TEXT);
}

void answer_file(struct exchange *exchange, const struct embedded_file *file)
{
    const char *etag = g_hash_table_lookup(exchange->site->etags, file);
    const char *known = request_header(exchange->connection, MHD_HTTP_HEADER_IF_NONE_MATCH);
    bool unchanged = known && strstr(known, etag);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(file->size, (void *)file->data, MHD_RESPMEM_PERSISTENT);
    MHD_add_response_header(response, MHD_HTTP_HEADER_ETAG, etag);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache");
    exchange->answer_bytes = unchanged ? 0 : file->size;
    queue(exchange, unchanged ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK, media_type_of(file->path),
          response);
}

/* Every line is a run, so what there is to say of the whole series goes with the first. */
static bool next_line(struct exchange *exchange)
{
    client_enter(exchange->client, CLIENT_SERVED);
    json_auto_t *run = series_next_line(&exchange->series);
    if (run && !exchange->answer_bytes)
        result_add_warnings(run, &exchange->call.request.warnings);
    if (run) {
        if (!exchange->series.end.code)
            metrics_count_run(exchange->site->metrics, run);
        view_write(exchange->line, VIEW_RUN, FORMAT_NDJSON, run);
        exchange->answer_bytes += exchange->line->len;
    }
    client_enter(exchange->client, CLIENT_READING);
    client_allow(exchange->client, exchange->line->len);
    return run;
}

static ssize_t read_stream(void *context, uint64_t position, char *buffer, size_t size)
{
    (void)position;
    struct exchange *exchange = context;
    if (!exchange->line->len && !next_line(exchange))
        return MHD_CONTENT_READER_END_OF_STREAM;
    size = MIN(size, exchange->line->len);
    memcpy(buffer, exchange->line->str, size);
    g_string_erase(exchange->line, 0, (gssize)size);
    return (ssize_t)size;
}

void answer_stream(struct exchange *exchange)
{
    exchange->line = g_string_new("");
    struct MHD_Response *response = MHD_create_response_from_callback(
        MHD_SIZE_UNKNOWN, STREAM_BLOCK_BYTES, read_stream, exchange, NULL);
    char planned[16];
    snprintf(planned, sizeof planned, "%d", exchange->series.planned);
    MHD_add_response_header(response, "X-Planned-Runs", planned);
    MHD_add_response_header(response, "X-Accel-Buffering", "no");
    queue(exchange, MHD_HTTP_OK, format_media_type(FORMAT_NDJSON), response);
}
