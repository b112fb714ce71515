/* What the HTTP routes and the commands share: the workers, the store and the built-ins. */
#ifndef SERVER_SERVICE_H
#define SERVER_SERVICE_H

#include "server/library/builtins.h"
#include "server/request/typed.h"
#include "server/settings.h"
#include "uploads/store.h"

#include <glib.h>
#include <stdatomic.h>

struct service {
    struct settings settings;
    struct pool *pool;
    struct builtins builtins;
    char machine[120]; /* the processor's name */
    atomic_bool stopping;

    GMutex store_lock;
    struct store *store; /* opened at its first use */
};

/* One request to the service. */
struct call {
    struct service *service;
    struct job_ticket ticket;
    struct request request;
};

bool service_start(struct service *service, const struct settings *settings,
                   struct failure *failure);
void service_stop(struct service *service);

/* Null, with a failure, if the data directory cannot be opened. */
struct store *service_store(struct service *service, struct failure *failure);

/* Fails with the reason if this service takes no source code. */
bool service_takes_uploads(struct service *service, struct failure *failure);

#endif
