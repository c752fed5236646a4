// Which source networks lie behind which link.
#ifndef ESTIMATOR_LINKS_H
#define ESTIMATOR_LINKS_H

#include "capture/address.h"
#include "estimator/path_report.h"

#include <stddef.h>

// Networks that share a name share one of these, so its address identifies the link.
struct link {
    char name[PATH_NAME_BYTES]; // valid UTF-8 without control characters
    double rate_bps;            // NAN if not known
    double burst_bytes;         // 0 without a token bucket
    double priority_bps;        // to which voice is policed where it is served first; else 0
};

struct link_network {
    struct address address;
    unsigned prefix_bits; // of 128
};

struct link_route {
    struct link_network network;
    const struct link *link;
};

// It owns neither the routes nor their links.
struct links {
    const struct link_route *routes;
    size_t count;
    bool has_prefix[ADDRESS_BITS + 1];
};

int link_network_compare(const struct link_network *a, const struct link_network *b);

// The routes are in the order of link_network_compare.
void links_init(struct links *links, const struct link_route *routes, size_t count);

// The link of the longest prefix that holds the address, or NULL. Any thread may call it.
const struct link *links_find(const struct links *links, const struct address *address);

#endif
