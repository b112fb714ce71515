#include "server/http/clients.h"

#include <glib.h>
#include <string.h>

enum { SLOWEST_BYTES_PER_SECOND = 16384 };

enum admission { ADMITTED, SERVER_FULL, ADDRESS_FULL };

struct clients {
    const struct settings *settings;
    GMutex lock;
    GQueue all; /* the oldest first */
    long timed_out;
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

void clients_expire(struct clients *clients)
{
    gint64 now = g_get_monotonic_time();
    g_mutex_lock(&clients->lock);
    for (const GList *link = clients->all.head; link; link = link->next) {
        struct client *client = link->data;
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

void client_allow(struct client *client, size_t bytes)
{
    g_mutex_lock(&client->clients->lock);
    client->deadline += (gint64)bytes * G_USEC_PER_SEC / SLOWEST_BYTES_PER_SECOND;
    g_mutex_unlock(&client->clients->lock);
}
