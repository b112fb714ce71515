#include "server/http/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

enum { IPV4_OFFSET = 12 };

static struct address mapped(struct in_addr ipv4)
{
    struct address address = {.ip.s6_addr = {[10] = 0xFF, [11] = 0xFF}};
    memcpy(address.ip.s6_addr + IPV4_OFFSET, &ipv4, sizeof ipv4);
    return address;
}

struct address address_of_socket(const struct sockaddr *socket_address)
{
    if (socket_address->sa_family == AF_INET6)
        return (struct address){((const struct sockaddr_in6 *)socket_address)->sin6_addr};
    return mapped(((const struct sockaddr_in *)socket_address)->sin_addr);
}

bool address_parse(const char *text, struct address *address)
{
    struct in_addr ipv4;
    if (inet_pton(AF_INET, text, &ipv4) == 1) {
        *address = mapped(ipv4);
        return true;
    }
    int length = (int)strnlen(text, INET6_ADDRSTRLEN + 2);
    bool bracketed = length > 2 && text[0] == '[' && text[length - 1] == ']';
    char bare[INET6_ADDRSTRLEN + 3];
    snprintf(bare, sizeof bare, "%.*s", length - 2 * bracketed, text + bracketed);
    return inet_pton(AF_INET6, bare, &address->ip) == 1;
}

bool address_is_ipv4(struct address address)
{
    return IN6_IS_ADDR_V4MAPPED(&address.ip);
}

struct address_text address_text(struct address address)
{
    struct address_text spelled;
    bool ipv4 = address_is_ipv4(address);
    inet_ntop(ipv4 ? AF_INET : AF_INET6, address.ip.s6_addr + (ipv4 ? IPV4_OFFSET : 0),
              spelled.text, sizeof spelled.text);
    return spelled;
}

bool address_is_loopback(struct address address)
{
    return address_is_ipv4(address) ? address.ip.s6_addr[IPV4_OFFSET] == IN_LOOPBACKNET
                                    : IN6_IS_ADDR_LOOPBACK(&address.ip);
}

bool address_equal(struct address a, struct address b)
{
    return IN6_ARE_ADDR_EQUAL(&a.ip, &b.ip);
}

uint64_t address_network(struct address address)
{
    uint64_t network = 0;
    memcpy(&network, address.ip.s6_addr + (address_is_ipv4(address) ? 8 : 0), sizeof network);
    return network;
}
