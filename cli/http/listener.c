#include "cli/http/listener.h"

#include "cli/report/wording.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static bool parse_host(const char *text, size_t length, struct address *address) {
    char host[ADDRESS_TEXT_BYTES];
    bool in_brackets = length > 2 && text[0] == '[' && text[length - 1] == ']';
    if (in_brackets) {
        text++;
        length -= 2;
    }
    if (length >= sizeof host || (!in_brackets && memchr(text, ':', length)))
        return false;
    snprintf(host, sizeof host, "%.*s", (int)length, text);
    return address_parse(length == 0 || strcmp(host, "localhost") == 0 ? "127.0.0.1" : host,
                         address);
}

bool value_listener(const char *text, void *target, struct error *error) {
    struct listener *listener = target;
    const char *colon = strrchr(text, ':');
    const char *digits = colon ? colon + 1 : text;
    unsigned long port = strtoul(digits, NULL, 10);
    if (!*digits || digits[strspn(digits, "0123456789")] || port > UINT16_MAX ||
        !parse_host(text, colon ? (size_t)(colon - text) : 0, &listener->address))
        return error_fail(error, ERROR_INPUT,
                          "'%s' is not a port or an address with a port; write it like 9464, "
                          "192.0.2.1:9464 or [::1]:9464",
                          text);
    listener->port = (uint16_t)port;
    listener->is_wanted = true;
    return true;
}

static socklen_t to_socket_address(const struct listener *listener, union socket_address *to) {
    const uint8_t *bytes = listener->address.bytes;
    if (address_is_ipv4(&listener->address)) {
        to->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(listener->port)};
        memcpy(&to->v4.sin_addr, bytes + ADDRESS_IPV4_OFFSET_BITS / 8, sizeof to->v4.sin_addr);
        return sizeof to->v4;
    }
    to->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons(listener->port)};
    memcpy(&to->v6.sin6_addr, bytes, sizeof to->v6.sin6_addr);
    return sizeof to->v6;
}

static const char *cure_for(int cause) {
    if (cause == EADDRINUSE)
        return "choose another port, or stop what uses this one";
    return cause == EACCES ? "choose a port above 1023" : "give an address of this machine";
}

// Two UDP sockets that reuse an address would share its messages without a word.
static int open_socket(struct listener *listener, int type, struct error *error) {
    union socket_address address;
    socklen_t size = to_socket_address(listener, &address);
    int descriptor = socket(address.any.sa_family, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    int on = type == SOCK_STREAM;
    if (descriptor >= 0 && setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(descriptor, &address.any, size) == 0 &&
        (type != SOCK_STREAM || listen(descriptor, SOMAXCONN) == 0) &&
        getsockname(descriptor, &address.any, &size) == 0) {
        listener->port =
            ntohs(address.any.sa_family == AF_INET ? address.v4.sin_port : address.v6.sin6_port);
        return descriptor;
    }
    int cause = errno;
    if (descriptor >= 0)
        close(descriptor);
    error_fail(error, ERROR_INPUT, "cannot listen on %s: %s; %s",
               wording_endpoint(&listener->address, listener->port).text, strerror(cause),
               cure_for(cause));
    return -1;
}

int listener_open(struct listener *listener, struct error *error) {
    return open_socket(listener, SOCK_STREAM, error);
}

int listener_open_udp(struct listener *listener, struct error *error) {
    return open_socket(listener, SOCK_DGRAM, error);
}
