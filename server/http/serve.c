#include "server/http/serve.h"

#include "server/formats/plain.h"
#include "server/http/exchange.h"
#include "server/library/listings.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    TICK_MS = 100,
    LINGER_MS = 2000,
    THREAD_STACK_BYTES = 1 << 20,
    SPARE_CONNECTIONS = 256, /* above the limit, where there is room only for a refusal */
    LOGGED_PATH_BYTES = 200
};

static volatile sig_atomic_t stop_signalled;

static int socket_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

static struct address peer_of(struct MHD_Connection *connection)
{
    return address_of_socket(
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
}

static void on_connection(void *context, struct MHD_Connection *connection, void **client,
                          enum MHD_ConnectionNotificationCode event)
{
    struct site *site = context;
    if (event == MHD_CONNECTION_NOTIFY_STARTED)
        *client = clients_add(site->clients, socket_of(connection), peer_of(connection),
                              access_is_proxy(site->access, peer_of(connection)));
    else
        clients_remove(*client);
}

static void *on_request_line(void *context, const char *target, struct MHD_Connection *connection)
{
    struct site *site = context;
    struct exchange *exchange = g_new0(struct exchange, 1);
    exchange->site = site;
    exchange->connection = connection;
    exchange->client =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    exchange->start = g_get_monotonic_time();
    const char *mark = strchrnul(target = target ?: "", '?');
    exchange->path = g_strndup(target, (gsize)(mark - target));
    exchange->query = g_strdup(mark + (*mark == '?'));
    exchange->address = peer_of(connection);
    exchange->body = g_string_new("");
    exchange->summary = g_string_new("");
    exchange->call.service = site->service;
    exchange->call.ticket.watch_fd = socket_of(connection);
    request_init(&exchange->call.request);
    client_enter(exchange->client, CLIENT_SENDING);
    return exchange;
}

/* It is called with the headers, with each piece of the body, and once more at the end. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *bytes, size_t *size, void **state)
{
    (void)context;
    struct exchange *exchange = *state;
    if (!exchange->method) {
        exchange->method = arena_copy(&exchange->call.request.arena, method, strlen(method) + 1, 1);
        exchange->is_http_1_0 = strcmp(version, MHD_HTTP_VERSION_1_0) == 0;
        exchange->address = access_client(exchange->site->access, connection);
        request_begin(exchange, path);
        return exchange->status || !exchange->call.request.failure.code ? MHD_YES : MHD_NO;
    }
    if (*size) {
        request_add_body(exchange, bytes, *size);
        *size = 0;
        return MHD_YES;
    }
    request_serve(exchange);
    return exchange->status ? MHD_YES : MHD_NO;
}

static void append_word(GString *line, const char *text)
{
    g_autofree char *word = g_strndup(text, LOGGED_PATH_BYTES);
    plain_line(g_string_append_c(line, ' '), g_strdelimit(word, " ", '+'));
}

static void record(const struct exchange *exchange, bool completed)
{
    double seconds = (double)(g_get_monotonic_time() - exchange->start) / G_USEC_PER_SEC;
    metrics_count_request(exchange->site->metrics,
                          exchange->route ? exchange->route->pattern : "none", exchange->status,
                          seconds);
    time_t now = time(NULL);
    struct tm utc;
    char stamp[32];
    strftime(stamp, sizeof stamp, "%FT%TZ", gmtime_r(&now, &utc));
    g_autoptr(GString) line = g_string_new(stamp);
    append_word(line, address_text(exchange->address).text);
    append_word(line, exchange->method ?: "-");
    append_word(line, exchange->path);
    g_string_append_printf(line, " %03u %zuB %.1fms%s", exchange->status, exchange->answer_bytes,
                           1000 * seconds, exchange->summary->str);
    if (exchange->series.planned)
        g_string_append_printf(line, " runs=%d/%d", exchange->series.done,
                               exchange->series.planned);
    fputs(g_string_append(line, completed ? "\n" : " broken_off\n")->str, stderr);
}

/* Closing on unread bytes would reset the connection, and the client would lose the refusal. */
static void discard_body(int socket)
{
    shutdown(socket, SHUT_WR);
    gint64 deadline = g_get_monotonic_time() + LINGER_MS * 1000L;
    struct pollfd readable = {socket, POLLIN, 0};
    char bytes[16384];
    while (g_get_monotonic_time() < deadline)
        if (poll(&readable, 1, TICK_MS) > 0 && recv(socket, bytes, sizeof bytes, 0) <= 0)
            break;
}

static void on_completion(void *context, struct MHD_Connection *connection, void **state,
                          enum MHD_RequestTerminationCode end)
{
    (void)context;
    struct exchange *exchange = g_steal_pointer(state);
    if (!exchange)
        return;
    record(exchange, end == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    if (exchange->body_unread)
        discard_body(socket_of(connection));
    client_enter(exchange->client, CLIENT_IDLE);
    series_close(&exchange->series);
    request_release(&exchange->call.request);
    GString *strings[] = {exchange->body, exchange->line, exchange->summary};
    for (size_t i = 0; i < G_N_ELEMENTS(strings); i++)
        if (strings[i])
            g_string_free(strings[i], TRUE);
    g_free(exchange->path);
    g_free(exchange->query);
    g_free(exchange->argument);
    g_free(exchange);
}

/* Returns the socket and sets *port, or returns -1 with a failure. */
static int listen_on(struct address address, int *port, struct failure *failure)
{
    union {
        struct sockaddr any;
        struct sockaddr_in ipv4;
        struct sockaddr_in6 ipv6;
    } name = {
        .ipv6 = {.sin6_family = AF_INET6, .sin6_port = htons(*port), .sin6_addr = address.ip}};
    if (address_is_ipv4(address))
        name.ipv4 = (struct sockaddr_in){AF_INET, htons(*port), {address.ip.s6_addr32[3]}, {0}};
    socklen_t size = sizeof name;
    int listener = socket(name.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener >= 0 && !setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) &&
        !bind(listener, &name.any, size) && !listen(listener, SOMAXCONN) &&
        !getsockname(listener, &name.any, &size)) {
        *port = ntohs(name.ipv4.sin_port);
        return listener;
    }
    fail(failure, FAIL_UNAVAILABLE,
         "Cannot listen on %s, port %d: %s. Try another --port or --bind.",
         address_text(address).text, *port, g_strerror(errno));
    if (listener >= 0)
        close(listener);
    return -1;
}

static void note_signal(int number)
{
    if (stop_signalled)
        _exit(128 + number);
    stop_signalled = 1;
}

static void prepare_process(void)
{
    struct sigaction stop = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &stop, NULL);
    sigaction(SIGINT, &stop, NULL);
    signal(SIGPIPE, SIG_IGN);
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = MAX(files.rlim_cur, MIN(files.rlim_max, 1 << 18));
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

static GHashTable *tag_files(void)
{
    GHashTable *etags = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    for (const struct embedded_file *file = embedded_files; file->path; file++) {
        g_autofree char *digest =
            g_compute_checksum_for_data(G_CHECKSUM_MD5, (const guchar *)file->data, file->size);
        g_hash_table_insert(etags, (void *)file, g_strdup_printf("\"%s\"", digest));
    }
    return etags;
}

static void wait_until_done(struct site *site, struct MHD_Daemon *daemon, int listener)
{
    while (!stop_signalled) {
        poll(NULL, 0, TICK_MS);
        clients_expire(site->clients);
    }
    site->service->stopping = true;
    MHD_quiesce_daemon(daemon);
    shutdown(listener, SHUT_RDWR);
    while (clients_count(site->clients).active) {
        poll(NULL, 0, TICK_MS / 10);
        clients_expire(site->clients);
    }
    MHD_stop_daemon(daemon);
}

static bool serve_site(struct site *site, struct address address, struct failure *failure)
{
    const struct settings *settings = &site->service->settings;
    int port = settings->port, listener = listen_on(address, &port, failure);
    if (listener < 0)
        return false;
    prepare_process();
    /* clang-format off */
    struct MHD_Daemon *daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL,
        on_request, NULL,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)(settings->max_connections + SPARE_CONNECTIONS),
        MHD_OPTION_THREAD_STACK_SIZE, (size_t)THREAD_STACK_BYTES,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, site,
        MHD_OPTION_URI_LOG_CALLBACK, on_request_line, site,
        MHD_OPTION_NOTIFY_COMPLETED, on_completion, NULL,
        MHD_OPTION_END);
    /* clang-format on */
    if (!daemon)
        return fail(failure, FAIL_UNAVAILABLE, "The HTTP server could not start its thread.");

    printf(address_is_ipv4(address) ? "listening on http://%s:%d\n"
                                    : "listening on http://[%s]:%d\n",
           address_text(address).text, port);
    fflush(stdout);
    wait_until_done(site, daemon, listener);
    close(listener);
    return true;
}

/* A data directory that was asked for must work. Without the usual one, only saving fails. */
static bool check_service(struct service *service, struct failure *failure)
{
    if (!service_store(service, failure)) {
        if (service->settings.data_dir)
            return false;
        fprintf(stderr, "ivplab: nothing can be saved: %s\n", failure->message);
    }
    if (!service->settings.no_uploads && !service_takes_uploads(service, failure))
        fprintf(stderr, "ivplab: %s\n", failure->message);
    return true;
}

bool serve_http(struct service *service, struct failure *failure)
{
    const struct settings *settings = &service->settings;
    struct address address;
    if (!address_parse(strcmp(settings->bind, "localhost") ? settings->bind : "127.0.0.1",
                       &address))
        return fail(failure, FAIL_BAD_REQUEST,
                    "--bind: %s is not an IP address. Give 127.0.0.1 for this machine alone, or "
                    "0.0.0.0 for all.",
                    settings->bind);
    if (!check_service(service, failure))
        return false;
    struct site site = {.service = service,
                        .access = access_new(settings, address_is_loopback(address), failure)};
    if (!site.access)
        return false;

    builtins_describe(&service->builtins, service->pool);
    site.problems = listing_problems(&service->builtins);
    site.solvers = listing_solvers();
    site.clients = clients_new(settings);
    site.metrics = metrics_new();
    site.etags = tag_files();
    site.previews = previews_new();
    bool served = serve_site(&site, address, failure);
    previews_free(site.previews);
    g_hash_table_unref(site.etags);
    metrics_free(site.metrics);
    clients_free(site.clients);
    json_decref(site.solvers);
    json_decref(site.problems);
    access_free(site.access);
    return served;
}
