#include "server/http/access.h"

#include "server/request/values.h"

#include <glib.h>
#include <string.h>

#define TURN_COOKIE "ivplab_turn"

struct access {
    bool on_loopback;
    char **hosts;
    GArray *proxies;
    char *token_digest; /* or null */
};

static bool read_token(struct access *access, const char *path, struct failure *failure)
{
    g_autofree char *token = NULL;
    g_autoptr(GError) error = NULL;
    if (!g_file_get_contents(path, &token, NULL, &error))
        return fail(failure, FAIL_BAD_REQUEST, "--token-file: %s.", error->message);
    if (!*g_strstrip(token) || strchr(token, '\n'))
        return fail(failure, FAIL_BAD_REQUEST, "--token-file: %s must hold one line, the token.",
                    path);
    access->token_digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, token, -1);
    return true;
}

static bool read_proxies(struct access *access, const char *list, struct failure *failure)
{
    g_auto(GStrv) words = value_words(list);
    for (char **word = words; *word; word++) {
        struct address address;
        if (!address_parse(*word, &address))
            return fail(failure, FAIL_BAD_REQUEST, "--trusted-proxies: %s is not an IP address.",
                        *word);
        g_array_append_val(access->proxies, address);
    }
    return true;
}

struct access *access_new(const struct settings *settings, bool on_loopback,
                          struct failure *failure)
{
    struct access *access = g_new(struct access, 1);
    *access = (struct access){.on_loopback = on_loopback,
                              .hosts = value_words(settings->allowed_hosts ?: ""),
                              .proxies = g_array_new(FALSE, FALSE, sizeof(struct address))};
    if (read_proxies(access, settings->trusted_proxies ?: "", failure) &&
        (!settings->token_file || read_token(access, settings->token_file, failure)))
        return access;
    access_free(access);
    return NULL;
}

void access_free(struct access *access)
{
    g_strfreev(access->hosts);
    g_array_unref(access->proxies);
    g_free(access->token_digest);
    g_free(access);
}

const char *request_header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

bool access_is_proxy(const struct access *access, struct address address)
{
    for (guint i = 0; i < access->proxies->len; i++)
        if (address_equal(g_array_index(access->proxies, struct address, i), address))
            return true;
    return false;
}

static enum MHD_Result join_forwarded(void *joined, enum MHD_ValueKind kind, const char *name,
                                      const char *value)
{
    (void)kind;
    if (value && g_ascii_strcasecmp(name, "X-Forwarded-For") == 0)
        g_string_append_printf(joined, ",%s", value);
    return MHD_YES;
}

/* Each proxy appends its own peer, so the list can be believed only from its end. */
struct address access_client(const struct access *access, struct MHD_Connection *connection)
{
    struct address client = address_of_socket(
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
    if (!access_is_proxy(access, client))
        return client;
    g_autoptr(GString) joined = g_string_new("");
    MHD_get_connection_values(connection, MHD_HEADER_KIND, join_forwarded, joined);
    g_auto(GStrv) hops = value_words(joined->str);
    struct address hop;
    for (guint i = g_strv_length(hops);
         i > 0 && access_is_proxy(access, client) && address_parse(hops[i - 1], &hop); i--)
        client = hop;
    return client;
}

static const char *turn_cookie(struct MHD_Connection *connection)
{
    return MHD_lookup_connection_value(connection, MHD_COOKIE_KIND, TURN_COOKIE);
}

uint32_t access_client_name(struct MHD_Connection *connection)
{
    const char *name = request_header(connection, "X-Client-Name") ?: turn_cookie(connection);
    return g_str_hash(name ?: request_header(connection, MHD_HTTP_HEADER_USER_AGENT) ?: "");
}

void access_name_browser(struct MHD_Connection *connection, struct MHD_Response *page)
{
    if (turn_cookie(connection))
        return;
    g_autofree char *cookie =
        g_strdup_printf(TURN_COOKIE "=%08x; Path=/; HttpOnly; SameSite=Lax", g_random_int());
    MHD_add_response_header(page, MHD_HTTP_HEADER_SET_COOKIE, cookie);
}

/* The name in "name:port" or "[address]:port". */
static char *host_name(const char *authority)
{
    size_t length = *authority == '[' ? strcspn(authority, "]") + 1 : strcspn(authority, ":");
    return g_strndup(authority, length);
}

static bool is_listed(const struct access *access, const char *authority)
{
    g_autofree char *name = host_name(authority);
    for (char **host = access->hosts; *host; host++)
        if (g_ascii_strcasecmp(*host, name) == 0 || g_ascii_strcasecmp(*host, authority) == 0)
            return true;
    return false;
}

/* Any other name could be one that a hostile site has pointed at this machine. */
static bool is_local(const char *authority)
{
    g_autofree char *name = host_name(authority);
    struct address address;
    return g_ascii_strcasecmp(name, "localhost") == 0 ||
           (address_parse(name, &address) && address_is_loopback(address));
}

static bool is_own_origin(const struct access *access, const char *origin, const char *host)
{
    const char *authority = strstr(origin, "://");
    return authority &&
           (g_ascii_strcasecmp(authority + 3, host ?: "") == 0 || is_listed(access, authority + 3));
}

static bool header_is(struct MHD_Connection *connection, const char *name, const char *value)
{
    return g_strcmp0(request_header(connection, name), value) == 0;
}

bool access_check_site(const struct access *access, struct MHD_Connection *connection,
                       bool starts_work, struct failure *failure)
{
    const char *host = request_header(connection, MHD_HTTP_HEADER_HOST);
    if (access->on_loopback && host && !is_local(host) && !is_listed(access, host))
        return fail(failure, FAIL_FORBIDDEN,
                    "This server listens on loopback, and does not answer to the name %.80s. Use "
                    "localhost, or start it with that name in --allowed-hosts.",
                    host);
    if (!access->on_loopback && !starts_work)
        return true;

    const char *origin = request_header(connection, "Origin");
    bool foreign = header_is(connection, "Sec-Fetch-Site", "cross-site") ||
                   header_is(connection, "Sec-Fetch-Site", "same-site") ||
                   (origin && !is_own_origin(access, origin, host));
    bool follows_link = !starts_work && header_is(connection, "Sec-Fetch-Mode", "navigate") &&
                        header_is(connection, "Sec-Fetch-Dest", "document");
    if (foreign && !follows_link)
        return fail(failure, FAIL_FORBIDDEN,
                    "This request comes from another site's page. Open this server's own page, "
                    "or use a program such as curl.");
    return true;
}

/* A browser asks its user for a name and a password, and the password is the token. */
static char *offered_token(const char *authorization)
{
    if (g_ascii_strncasecmp(authorization, "Bearer ", 7) == 0)
        return g_strdup(authorization + 7);
    if (g_ascii_strncasecmp(authorization, "Basic ", 6) != 0)
        return g_strdup("");
    gsize size = 0;
    g_autofree guchar *decoded = g_base64_decode(authorization + 6, &size);
    const char *colon = size ? memchr(decoded, ':', size) : NULL;
    return colon ? g_strndup(colon + 1, size - (gsize)(colon + 1 - (char *)decoded)) : g_strdup("");
}

bool access_check_token(const struct access *access, struct MHD_Connection *connection,
                        struct failure *failure)
{
    if (!access->token_digest)
        return true;
    /* The time that digests take to compare tells nothing of the token. */
    g_autofree char *token =
        offered_token(request_header(connection, MHD_HTTP_HEADER_AUTHORIZATION) ?: "");
    g_autofree char *digest =
        g_compute_checksum_for_string(G_CHECKSUM_SHA256, g_strstrip(token), -1);
    return strcmp(digest, access->token_digest) == 0 ||
           fail(failure, FAIL_UNAUTHORIZED,
                "This server is private. Send its token as \"Authorization: Bearer TOKEN\"; in a "
                "browser, give it as the password, with any user name.");
}
