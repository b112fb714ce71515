/* IP addresses of either version, with those of IPv4 mapped into IPv6. */
#ifndef SERVER_HTTP_ADDRESS_H
#define SERVER_HTTP_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

struct address {
    struct in6_addr ip;
};

struct address_text {
    char text[INET6_ADDRSTRLEN];
};

struct address address_of_socket(const struct sockaddr *socket_address);

/* Takes digits only, never a name. An IPv6 address may be in brackets. */
bool address_parse(const char *text, struct address *address);

struct address_text address_text(struct address address);
bool address_is_ipv4(struct address address);
bool address_is_loopback(struct address address);
bool address_equal(struct address a, struct address b);

/* What tells one client from another: all of an IPv4 address, and the /64 of an IPv6 one. */
uint64_t address_network(struct address address);

#endif
