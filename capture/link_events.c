#include "capture/link_events.h"

#include "base/bytes.h"

#include <linux/if.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    MESSAGE_BYTES = 8192
};

struct link_state {
    int index;
    bool up;
    bool has_received;
};

void link_events_open(struct link_events *events) {
    *events = (struct link_events){
        .descriptor = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE)};
    struct sockaddr_nl address = {.nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK};
    if (events->descriptor >= 0 &&
        bind(events->descriptor, (struct sockaddr *)&address, sizeof address) != 0)
        link_events_close(events);
}

// The kernel sends each notice in a datagram of its own. False for one of another kind.
static bool read_state(struct bytes message, struct link_state *state) {
    struct {
        struct nlmsghdr header;
        struct ifinfomsg link;
    } notice;
    if (!bytes_copy(message, 0, &notice, sizeof notice) ||
        notice.header.nlmsg_type != RTM_NEWLINK || notice.link.ifi_family != AF_UNSPEC)
        return false;
    uint64_t received_packets = 0; // the first of its counters
    struct rtattr attribute;
    for (size_t at = sizeof notice;
         bytes_copy(message, at, &attribute, sizeof attribute) && attribute.rta_len > 0;
         at += RTA_ALIGN(attribute.rta_len)) {
        if (attribute.rta_type == IFLA_STATS64)
            bytes_copy(message, at + sizeof attribute, &received_packets, sizeof received_packets);
    }
    *state = (struct link_state){notice.link.ifi_index, notice.link.ifi_flags & IFF_LOWER_UP,
                                 received_packets > 0};
    return true;
}

// True if the interface is back. A new one, as each container brings, has been down but not in use.
static bool follow(struct link_events *events, struct link_state state) {
    for (size_t i = 0; i < LINK_EVENTS_MAX_DOWN; i++) {
        if (events->down[i] != state.index)
            continue;
        if (state.up)
            events->down[i] = 0;
        return state.up;
    }
    if (!state.up && state.has_received)
        events->down[events->next_down++ % LINK_EVENTS_MAX_DOWN] = state.index;
    return false;
}

bool link_events_next_return(struct link_events *events, char name[IF_NAMESIZE]) {
    uint8_t message[MESSAGE_BYTES];
    for (ssize_t size; (size = recv(events->descriptor, message, sizeof message, 0)) > 0;) {
        struct link_state state;
        if (read_state(bytes_of(message, (size_t)size), &state) && follow(events, state) &&
            if_indextoname((unsigned)state.index, name))
            return true;
    }
    return false;
}

void link_events_close(struct link_events *events) {
    if (events->descriptor >= 0)
        close(events->descriptor);
    events->descriptor = -1;
}
