// The sockets of --listen and --hep-listen. They are opened first, while root is still there.
#ifndef CLI_HTTP_LISTENER_H
#define CLI_HTTP_LISTENER_H

#include "capture/address.h"
#include "cli/options/values.h"

struct listener {
    bool is_wanted;
    struct address address;
    uint16_t port;
};

// PORT, ADDRESS:PORT or [ADDRESS]:PORT, into a struct listener.
value_parser value_listener;

// A listening descriptor, or -1. A port of 0 is replaced by the one that the kernel chose.
int listener_open(struct listener *listener, struct error *error);

// The same for UDP.
int listener_open_udp(struct listener *listener, struct error *error);

#endif
