/* Who is asking, and whether they may. */
#ifndef SERVER_HTTP_ACCESS_H
#define SERVER_HTTP_ACCESS_H

#include "server/http/address.h"
#include "server/settings.h"

#include <microhttpd.h>

/* Null, with a failure, for a token file or a list of proxies that cannot be used. */
struct access *access_new(const struct settings *settings, bool on_loopback,
                          struct failure *failure);
void access_free(struct access *access);

/* Null if the request has no such header. */
const char *request_header(struct MHD_Connection *connection, const char *name);

bool access_is_proxy(const struct access *access, struct address address);

/* The peer, or whoever a trusted proxy speaks for. */
struct address access_client(const struct access *access, struct MHD_Connection *connection);

/* A hash of what tells a client from others at its address. */
uint32_t access_client_name(struct MHD_Connection *connection);

/* Gives a browser a random name for that, in a cookie, unless it has one. */
void access_name_browser(struct MHD_Connection *connection, struct MHD_Response *page);

/* Fails with forbidden for a request that another site's page has caused. */
bool access_check_site(const struct access *access, struct MHD_Connection *connection,
                       bool starts_work, struct failure *failure);

/* Fails with unauthorized if there is a token and the request lacks it. */
bool access_check_token(const struct access *access, struct MHD_Connection *connection,
                        struct failure *failure);

#endif
