/* One request and its answer. Each lives on its connection's own thread, and may block it. */
#ifndef SERVER_HTTP_EXCHANGE_H
#define SERVER_HTTP_EXCHANGE_H

#include "server/formats/views.h"
#include "server/http/access.h"
#include "server/http/metrics.h"
#include "server/operations/previews.h"
#include "server/operations/series.h"
#include "server/pages.h"

/* What all exchanges share. None of its JSON changes after the start. */
struct site {
    struct service *service;
    struct access *access;
    struct clients *clients;
    struct metrics *metrics;
    json_t *problems, *solvers;
    GHashTable *etags; /* by embedded file */
    struct previews *previews;
};

struct exchange {
    struct site *site;
    struct MHD_Connection *connection;
    struct client *client;
    gint64 start;

    char *path, *query; /* as they came */
    const char *method; /* null until the headers are in */
    bool is_http_1_0;
    struct address address;
    const struct route *route; /* null if none matches */
    char *argument;            /* what the route's wildcard matched */
    GString *body;
    bool body_unread; /* the answer went out before the body came */
    struct call call;
    enum format format;

    struct series series;
    GString *line; /* what is left of the streamed run */

    unsigned status; /* 0 until an answer is queued */
    size_t answer_bytes;
    GString *summary; /* for the log */
};

struct route {
    const char *method;
    const char *pattern; /* may hold one wildcard, such as {name} */
    void (*serve)(struct exchange *exchange);
    enum view view;
    enum page page; /* PAGE_ERROR if it has none of its own */
};

/* request.c */

/* Finds the route and checks the headers. Answers at once if the request is refused. */
void request_begin(struct exchange *exchange, const char *path);
void request_add_body(struct exchange *exchange, const char *bytes, size_t size);
void request_serve(struct exchange *exchange);

/* routes.c */

/* Sets route and argument. Where only another method would do, returns that method. */
const char *routes_match(struct exchange *exchange, const char *path);

/* multipart.c */

void multipart_read(struct exchange *exchange, int max_parts);

/* answer.c */

/* In the exchange's format, and with the status that its error code calls for. Takes the JSON. */
void answer_json(struct exchange *exchange, json_t *answer);

/* With the failure of exchange->call.request. */
void answer_failure(struct exchange *exchange);
void answer_wrong_method(struct exchange *exchange, const char *allowed);

/* Takes the text. */
void answer_text(struct exchange *exchange, const char *media_type, GString *text);
void answer_file(struct exchange *exchange, const struct embedded_file *file);

/* Makes the runs of exchange->series as the client reads them. */
void answer_stream(struct exchange *exchange);

#endif
