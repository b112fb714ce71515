#include "server/formats/json_values.h"
#include "server/http/exchange.h"
#include "server/library/listings.h"
#include "server/operations/keep.h"
#include "server/operations/single.h"

#include <string.h>

/* A form has no meaning as data, so it is a page whatever was asked for. */
static void serve_form(struct exchange *exchange)
{
    exchange->format = FORMAT_HTML;
    answer_json(exchange, json_object());
}

static void serve_problems(struct exchange *exchange)
{
    answer_json(exchange, json_pack("{sO}", "problems", exchange->site->problems));
}

static void serve_solvers(struct exchange *exchange)
{
    answer_json(exchange, json_pack("{sO}", "solvers", exchange->site->solvers));
}

static void serve_examples(struct exchange *exchange)
{
    answer_json(exchange, json_pack("{so}", "examples", listing_examples()));
}

/* Answers with the failure if there is none. */
static const struct builtin *named_builtin(struct exchange *exchange)
{
    struct failure *failure = &exchange->call.request.failure;
    const struct builtin *builtin =
        builtins_find(&exchange->site->service->builtins, exchange->argument, failure);
    if (builtin && builtin->info)
        return builtin;
    if (builtin)
        fail(failure, FAIL_UNKNOWN_PROBLEM, "%s exceeds the limits here.", builtin->name);
    answer_failure(exchange);
    return NULL;
}

static void serve_problem(struct exchange *exchange)
{
    const struct builtin *builtin = named_builtin(exchange);
    if (builtin)
        answer_json(exchange, listing_problem_in_full(builtin));
}

static void serve_problem_source(struct exchange *exchange)
{
    const struct builtin *builtin = named_builtin(exchange);
    if (builtin)
        answer_file(exchange, builtin->source);
}

static void serve_problem_plot(struct exchange *exchange)
{
    const struct builtin *builtin = named_builtin(exchange);
    if (!builtin)
        return;
    g_autoptr(GString) svg = g_string_new("");
    json_t *error = previews_draw(exchange->site->previews, &exchange->call, builtin, svg);
    if (error)
        answer_json(exchange, error);
    else
        answer_text(exchange, format_media_type(FORMAT_SVG), g_steal_pointer(&svg));
}

/* Answers with the failure if there is none. No path ever reaches the file system. */
static const struct embedded_file *named_file(struct exchange *exchange, const char *folder,
                                              const char *suffix)
{
    bool has_suffix = g_str_has_suffix(exchange->argument, suffix);
    g_autofree char *path = g_strconcat(folder, exchange->argument, has_suffix ? "" : suffix, NULL);
    const struct embedded_file *file = embedded_find(path);
    if (!file) {
        fail(&exchange->call.request.failure, FAIL_NOT_FOUND, "There is nothing at %.80s.",
             exchange->path);
        answer_failure(exchange);
    }
    return file;
}

static void serve_file(struct exchange *exchange, const char *folder, const char *suffix)
{
    const struct embedded_file *file = named_file(exchange, folder, suffix);
    if (file)
        answer_file(exchange, file);
}

static void serve_static(struct exchange *exchange)
{
    serve_file(exchange, "static/", "");
}

static void serve_example(struct exchange *exchange)
{
    serve_file(exchange, EXAMPLES_FOLDER, "");
}

static void serve_picture(struct exchange *exchange)
{
    serve_file(exchange, "docs/", ".png");
}

static void serve_icon(struct exchange *exchange)
{
    serve_file(exchange, "static/", "icon.svg");
}

static void serve_openapi(struct exchange *exchange)
{
    serve_file(exchange, "server/", "openapi.json");
}

static void serve_manual(struct exchange *exchange)
{
    const struct embedded_file *file = named_file(exchange, "docs/", ".md");
    if (!file)
        return;
    const char *name = file->path + strlen("docs/");
    answer_json(exchange, json_pack("{ss% so}", "name", name, strlen(name) - strlen(".md"),
                                    "markdown", text_json(file->data)));
}

static void serve_first_manual(struct exchange *exchange)
{
    g_free(exchange->argument);
    exchange->argument = g_strdup("workbench");
    serve_manual(exchange);
}

static void serve_run(struct exchange *exchange)
{
    json_t *result = operation_run(&exchange->call);
    metrics_count_run(exchange->site->metrics, result);
    answer_json(exchange, result);
}

static void serve_describe(struct exchange *exchange)
{
    answer_json(exchange, operation_describe(&exchange->call));
}

static void serve_upload(struct exchange *exchange)
{
    answer_json(exchange, operation_upload(&exchange->call));
}

static void serve_stored(struct exchange *exchange)
{
    answer_json(exchange, keep_show_source(&exchange->call, exchange->argument));
}

static void serve_stored_source(struct exchange *exchange)
{
    json_auto_t *stored = keep_show_source(&exchange->call, exchange->argument);
    const char *source = text_at(stored, "source");
    if (*source)
        answer_text(exchange, format_media_type(FORMAT_TEXT), g_string_new(source));
    else
        answer_json(exchange, json_incref(stored));
}

static void serve_saved_run(struct exchange *exchange)
{
    answer_json(exchange, keep_recall_run(&exchange->call, exchange->argument));
}

static void serve_series(struct exchange *exchange, enum operation operation)
{
    json_t *answer = series_open(&exchange->series, &exchange->call, operation);
    if (!answer && exchange->format == FORMAT_NDJSON) {
        answer_stream(exchange);
        return;
    }
    if (!answer)
        answer = series_finish(&exchange->series, NULL);
    const json_t *runs = json_object_get(answer, "runs");
    for (size_t i = 0; i < json_array_size(runs); i++)
        metrics_count_run(exchange->site->metrics, json_array_get(runs, i));
    answer_json(exchange, answer);
}

static void serve_sweep(struct exchange *exchange)
{
    serve_series(exchange, OP_SWEEP);
}

static void serve_scorecard(struct exchange *exchange)
{
    serve_series(exchange, OP_SCORECARD);
}

static void serve_health(struct exchange *exchange)
{
    struct service *service = exchange->site->service;
    struct failure why = {0};
    if (!access_check_token(exchange->site->access, exchange->connection, &why)) {
        answer_json(exchange, json_pack("{ss}", "status", "ok"));
        return;
    }
    bool uploads = service_takes_uploads(service, &why);
    struct pool_status pool = pool_status(service->pool);
    answer_json(exchange,
                json_pack("{ss ss so sb so* s{sb sb sb sb} si si si}", "status", "ok", "version",
                          IVPLAB_VERSION, "machine", text_json(service->machine), "uploads",
                          uploads, "why_no_uploads", uploads ? NULL : text_json(why.message),
                          "sandbox", "seccomp", pool.seccomp, "landlock", pool.landlock,
                          "namespaces", pool.namespaces, "unprivileged_user",
                          pool.unprivileged_user, "workers", pool.workers, "busy", pool.busy,
                          "queued", pool.queued));
}

static void serve_metrics(struct exchange *exchange)
{
    const struct site *site = exchange->site;
    GString *text = g_string_new("");
    metrics_write(site->metrics, site->service, clients_count(site->clients), text);
    answer_text(exchange, "text/plain; version=0.0.4; charset=utf-8", text);
}

/* The first that matches is taken. */
static const struct route ROUTES[] = {
    {"POST", "/run", serve_run, VIEW_RUN, PAGE_RESULT},
    {"POST", "/sweep", serve_sweep, VIEW_SERIES, PAGE_SWEEP},
    {"POST", "/scorecard", serve_scorecard, VIEW_SERIES, PAGE_SCORECARD},
    {"POST", "/describe", serve_describe, VIEW_OBJECT, PAGE_ERROR},
    {"POST", "/uploads", serve_upload, VIEW_OBJECT, PAGE_UPLOAD},
    {"GET", "/", serve_form, VIEW_OBJECT, PAGE_WORKBENCH},
    {"GET", "/scorecard", serve_form, VIEW_OBJECT, PAGE_SCORECARD},
    {"GET", "/runs/{id}", serve_saved_run, VIEW_RUN, PAGE_RESULT},
    {"GET", "/uploads/{id}/source", serve_stored_source, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/uploads/{id}", serve_stored, VIEW_OBJECT, PAGE_UPLOAD},
    {"GET", "/problems", serve_problems, VIEW_LIST, PAGE_PROBLEMS},
    {"GET", "/problems/{name}/source", serve_problem_source, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/problems/{name}/plot", serve_problem_plot, VIEW_RUN, PAGE_ERROR},
    {"GET", "/problems/{name}", serve_problem, VIEW_OBJECT, PAGE_PROBLEM},
    {"GET", "/solvers", serve_solvers, VIEW_LIST, PAGE_SOLVERS},
    {"GET", "/examples", serve_examples, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/examples/{name}", serve_example, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/docs", serve_first_manual, VIEW_OBJECT, PAGE_MANUAL},
    {"GET", "/docs/{name}.png", serve_picture, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/docs/{name}", serve_manual, VIEW_OBJECT, PAGE_MANUAL},
    {"GET", "/static/{path}", serve_static, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/favicon.ico", serve_icon, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/healthz", serve_health, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/metrics", serve_metrics, VIEW_OBJECT, PAGE_ERROR},
    {"GET", "/openapi.json", serve_openapi, VIEW_OBJECT, PAGE_ERROR}};

/* What the wildcard stands for, which is empty for a pattern without one; null if no match. */
static char *match(const char *pattern, const char *path)
{
    const char *wildcard = strchr(pattern, '{');
    if (!wildcard)
        return strcmp(pattern, path) == 0 ? g_strdup("") : NULL;
    const char *suffix = strchr(wildcard, '}') + 1;
    size_t before = (size_t)(wildcard - pattern), around = before + strlen(suffix);
    if (strlen(path) <= around || strncmp(pattern, path, before) != 0 ||
        !g_str_has_suffix(path, suffix))
        return NULL;
    return g_strndup(path + before, strlen(path) - around);
}

const char *routes_match(struct exchange *exchange, const char *path)
{
    const char *method = strcmp(exchange->method, "HEAD") == 0 ? "GET" : exchange->method;
    const char *allowed = NULL;
    g_autofree char *trimmed =
        g_strndup(path, strlen(path) - (*path && path[1] && g_str_has_suffix(path, "/")));
    for (const struct route *route = ROUTES; route < ROUTES + G_N_ELEMENTS(ROUTES); route++) {
        g_autofree char *argument = match(route->pattern, trimmed);
        if (argument && strcmp(route->method, method) == 0) {
            exchange->route = route;
            exchange->argument = g_steal_pointer(&argument);
            return NULL;
        }
        if (argument)
            allowed = allowed && strcmp(allowed, route->method) != 0 ? "GET, POST" : route->method;
    }
    return allowed;
}
