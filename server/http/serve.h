/* The HTTP server: libmicrohttpd, with a thread for each connection. */
#ifndef SERVER_HTTP_SERVE_H
#define SERVER_HTTP_SERVE_H

#include "server/service.h"

/* Serves until SIGTERM or SIGINT, and then answers the requests that are under way.
 * A second signal ends the process at once. Fails if it cannot start. */
bool serve_http(struct service *service, struct failure *failure);

#endif
