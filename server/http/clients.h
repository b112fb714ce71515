/* The open connections: how many there may be, and how long each may keep the server waiting.
 * A timeout on silence would not do, since a client can send one byte at a time. */
#ifndef SERVER_HTTP_CLIENTS_H
#define SERVER_HTTP_CLIENTS_H

#include "server/http/address.h"
#include "server/settings.h"

enum client_state {
    CLIENT_IDLE,    /* no request has begun */
    CLIENT_SENDING, /* a request */
    CLIENT_SERVED,  /* it waits for the server, so it has no deadline */
    CLIENT_READING  /* an answer */
};

struct clients *clients_new(const struct settings *settings);
void clients_free(struct clients *clients);

/* A proxy speaks for many, so the limit for one address does not hold for it. */
struct client *clients_add(struct clients *clients, int socket, struct address address,
                           bool is_proxy);
void clients_remove(struct client *client);

/* Hangs up on those whose time is over, and finds out who has gone.
 * Call it a few times a second. */
void clients_expire(struct clients *clients);

struct client_counts {
    int open;
    int active; /* served or reading */
    long timed_out;
};

struct client_counts clients_count(struct clients *clients);

/* Fails if the connection was one too many. It is kept only to be told so. */
bool client_admitted(const struct client *client, struct failure *failure);

/* Starts the time that the state allows. */
void client_enter(struct client *client, enum client_state state);

struct asker {
    uint64_t network;   /* the client's own, also behind a proxy */
    uint32_t name;      /* a hash of what tells it from others there */
    bool takes_interim; /* answers of status 100, which HTTP/1.0 lacks */
};

/* For a request that is complete. Returns whose turn in the queue its jobs take. */
uint64_t client_begin_visit(struct client *client, struct asker asker);

/* Adds the time that so many bytes may take. */
void client_allow(struct client *client, size_t bytes);

#endif
