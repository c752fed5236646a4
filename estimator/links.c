#include "estimator/links.h"

#include <stdlib.h>

int link_network_compare(const struct link_network *a, const struct link_network *b) {
    int order = memcmp(a->address.bytes, b->address.bytes, sizeof a->address.bytes);
    return order ? order : (int)a->prefix_bits - (int)b->prefix_bits;
}

static int compare_routes(const void *a, const void *b) {
    return link_network_compare(&((const struct link_route *)a)->network,
                                &((const struct link_route *)b)->network);
}

void links_init(struct links *links, const struct link_route *routes, size_t count) {
    *links = (struct links){routes, count};
    for (size_t i = 0; i < count; i++)
        links->has_prefix[routes[i].network.prefix_bits] = true;
}

const struct link *links_find(const struct links *links, const struct address *address) {
    // An IPv6 network such as ::/0 holds no IPv4 address, though that is how those are kept.
    unsigned least_bits = address_is_ipv4(address) ? ADDRESS_IPV4_OFFSET_BITS : 0;
    for (unsigned bits = ADDRESS_BITS + 1; bits-- > least_bits;) {
        if (!links->has_prefix[bits])
            continue;
        struct link_route wanted = {.network = {address_network(address, bits), bits}};
        const struct link_route *route =
            bsearch(&wanted, links->routes, links->count, sizeof wanted, compare_routes);
        if (route)
            return route->link;
    }
    return NULL;
}
