#include "server/http/clients.h"

#include <glib.h>
#include <poll.h>
#include <string.h>

enum { SLOWEST_BYTES_PER_SECOND = 16384 };

/* The turns in the queue that one address can take, however many names it goes by. */
enum { LANES = 8 };

enum admission { ADMITTED, SERVER_FULL, ADDRESS_FULL };

struct clients {
    const struct settings *settings;
    GMutex lock;
    GQueue all; /* the oldest first */
    long timed_out;
};

/* The request that a connection is being served. */
struct visit {
    struct asker asker;
    gint64 start; /* 0 if there is none */
    int lane;
    bool answer_begun;
    bool input_ended;
};

struct client {
    struct clients *clients;
    GList link;
    int socket;
    uint64_t network;
    enum admission refusal; /* as decided on arrival */
    bool counted;           /* admitted, and not dropped since */
    bool dropped;
    enum client_state state;
    gint64 since, deadline; /* microseconds */
    struct visit visit;
};

struct clients *clients_new(const struct settings *settings)
{
    struct clients *clients = g_new0(struct clients, 1);
    clients->settings = settings;
    g_mutex_init(&clients->lock);
    return clients;
}

void clients_free(struct clients *clients)
{
    g_mutex_clear(&clients->lock);
    g_free(clients);
}

/* The connection's own thread is reading or waiting, so nobody else writes to the socket. */
static void drop(struct client *client)
{
    static const char body[] =
        "{\"status\":\"error\",\"error\":{\"code\":\"bad_request\",\"message\":\"The request came "
        "too slowly. Send it again, all at once.\"},\"warnings\":[]}\n";
    if (client->state == CLIENT_SENDING) {
        g_autofree char *reply =
            g_strdup_printf("HTTP/1.1 408 Request Timeout\r\nConnection: close\r\nContent-Type: "
                            "application/json\r\nContent-Length: %zu\r\n\r\n%s",
                            strlen(body), body);
        send(client->socket, reply, strlen(reply), MSG_DONTWAIT | MSG_NOSIGNAL);
    }
    shutdown(client->socket, SHUT_RDWR);
    client->counted = false;
    client->dropped = true;
}

/* A full server makes room by dropping whoever has kept it waiting longest, if over a second. */
static enum admission admit(struct clients *clients, uint64_t network, bool is_proxy)
{
    int open = 0, of_network = 0;
    struct client *slowest = NULL;
    gint64 longest = g_get_monotonic_time() - G_USEC_PER_SEC;
    for (const GList *link = clients->all.head; link; link = link->next) {
        struct client *other = link->data;
        if (!other->counted)
            continue;
        open++;
        of_network += other->network == network;
    }
    bool address_full = !is_proxy && of_network >= clients->settings->max_client_connections;
    if (!address_full && open < clients->settings->max_connections)
        return ADMITTED;

    for (const GList *link = clients->all.head; link; link = link->next) {
        struct client *other = link->data;
        if (other->counted && other->state <= CLIENT_SENDING && other->since < longest &&
            (!address_full || other->network == network)) {
            slowest = other;
            longest = other->since;
        }
    }
    if (!slowest)
        return address_full ? ADDRESS_FULL : SERVER_FULL;
    drop(slowest);
    return ADMITTED;
}

static void enter(struct client *client, enum client_state state)
{
    double seconds = client->clients->settings->client_seconds;
    if (client->refusal)
        seconds = MIN(seconds, 1);
    if (state == CLIENT_IDLE)
        client->visit = (struct visit){0};
    client->visit.answer_begun |= state == CLIENT_READING;
    client->state = state;
    client->since = g_get_monotonic_time();
    client->deadline = client->since + (gint64)(seconds * G_USEC_PER_SEC);
}

struct client *clients_add(struct clients *clients, int socket, struct address address,
                           bool is_proxy)
{
    struct client *client = g_new(struct client, 1);
    *client = (struct client){.clients = clients,
                              .link.data = client,
                              .socket = socket,
                              .network = address_network(address)};
    g_mutex_lock(&clients->lock);
    client->refusal = admit(clients, client->network, is_proxy);
    client->counted = client->refusal == ADMITTED;
    enter(client, CLIENT_IDLE);
    g_queue_push_tail_link(&clients->all, &client->link);
    g_mutex_unlock(&clients->lock);
    return client;
}

void clients_remove(struct client *client)
{
    g_mutex_lock(&client->clients->lock);
    g_queue_unlink(&client->clients->all, &client->link);
    g_mutex_unlock(&client->clients->lock);
    g_free(client);
}

/* A client that has gone and one that has only closed its sending half look alike until something
 * is sent: the first then resets the connection, which cancels its job. Where no interim answer can
 * be sent, an end that follows the request at once is taken for the sending half alone. */
static void check_presence(struct client *client, gint64 now)
{
    static const char interim[] = "HTTP/1.1 100 Continue\r\n\r\n";
    struct visit *visit = &client->visit;
    if (!visit->start || visit->input_ended ||
        poll(&(struct pollfd){client->socket, POLLRDHUP, 0}, 1, 0) <= 0)
        return;
    visit->input_ended = true;
    if (visit->asker.takes_interim && !visit->answer_begun)
        send(client->socket, interim, strlen(interim), MSG_DONTWAIT | MSG_NOSIGNAL);
    else if (now - visit->start > G_USEC_PER_SEC)
        shutdown(client->socket, SHUT_RDWR);
}

void clients_expire(struct clients *clients)
{
    gint64 now = g_get_monotonic_time();
    g_mutex_lock(&clients->lock);
    for (const GList *link = clients->all.head; link; link = link->next) {
        struct client *client = link->data;
        if (client->state == CLIENT_SERVED)
            check_presence(client, now);
        if (!client->dropped && client->state != CLIENT_SERVED && now > client->deadline) {
            clients->timed_out += client->state != CLIENT_IDLE;
            drop(client);
        }
    }
    g_mutex_unlock(&clients->lock);
}

struct client_counts clients_count(struct clients *clients)
{
    g_mutex_lock(&clients->lock);
    struct client_counts counts = {.open = (int)clients->all.length,
                                   .timed_out = clients->timed_out};
    for (const GList *link = clients->all.head; link; link = link->next)
        counts.active += ((const struct client *)link->data)->state >= CLIENT_SERVED;
    g_mutex_unlock(&clients->lock);
    return counts;
}

bool client_admitted(const struct client *client, struct failure *failure)
{
    const struct settings *settings = client->clients->settings;
    if (client->refusal == ADDRESS_FULL)
        return fail(failure, FAIL_BUSY,
                    "Your address has %d connections open, the limit here. Close some first.",
                    settings->max_client_connections);
    if (client->refusal == SERVER_FULL)
        return fail(failure, FAIL_UNAVAILABLE,
                    "The server has reached its limit of %d connections. Try again shortly.",
                    settings->max_connections);
    return true;
}

void client_enter(struct client *client, enum client_state state)
{
    g_mutex_lock(&client->clients->lock);
    enter(client, state);
    g_mutex_unlock(&client->clients->lock);
}

/* That of the asker's other requests, or else the emptiest of its address. */
static int lane_for(const struct clients *clients, struct asker asker)
{
    int loads[LANES] = {0}, emptiest = 0;
    for (const GList *link = clients->all.head; link; link = link->next) {
        const struct visit *other = &((const struct client *)link->data)->visit;
        if (!other->start || other->asker.network != asker.network)
            continue;
        if (other->asker.name == asker.name)
            return other->lane;
        loads[other->lane]++;
    }
    for (int lane = 1; lane < LANES; lane++)
        if (loads[lane] < loads[emptiest])
            emptiest = lane;
    return emptiest;
}

uint64_t client_begin_visit(struct client *client, struct asker asker)
{
    g_mutex_lock(&client->clients->lock);
    int lane = lane_for(client->clients, asker);
    client->visit = (struct visit){.asker = asker, .start = g_get_monotonic_time(), .lane = lane};
    g_mutex_unlock(&client->clients->lock);
    return asker.network + lane * UINT64_C(0x9E3779B97F4A7C15);
}

void client_allow(struct client *client, size_t bytes)
{
    g_mutex_lock(&client->clients->lock);
    client->deadline += (gint64)bytes * G_USEC_PER_SEC / SLOWEST_BYTES_PER_SECOND;
    g_mutex_unlock(&client->clients->lock);
}
