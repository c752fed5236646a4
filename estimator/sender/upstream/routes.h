// Which way packets pass the two points, for each pair of networks. The clocks' offset is unknown,
// so the sign of a packet's transit says nothing. These do:
// - Of two opposite routes, the one that comes from there has the greater transit.
// - A queue adds jitter, so arrivals are less even behind it.
// - Waits have a minimum and a long tail above it. Seen backwards they have a maximum.
#ifndef ESTIMATOR_SENDER_UPSTREAM_ROUTES_H
#define ESTIMATOR_SENDER_UPSTREAM_ROUTES_H

#include "base/age_list.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "rtp/report.h"

struct sign_test {
    int32_t sum; // positive for packets that come from there
    int32_t count;
};

struct route {
    enum rtp_direction direction;
    bool sure;
    int opposite_votes;
    unsigned triples;       // of packets that the two tests have weighed
    struct route *opposite; // or NULL
    int64_t latest_ns;
    int64_t transit_ns; // of the latest packet: its time here less its time there
    // The highest transit of late, which on a route that leads there is that of no wait.
    int64_t ceiling_ns;
    int64_t second_ceiling_ns;
    int64_t second_ns;
    struct sign_test jitter;
    struct sign_test skew;
    unsigned users;
    struct flow networks;
    struct age_link age;
};

// All zero but for the key is none.
struct routes {
    struct hash_key hash_key;
    struct hash_index index;
    struct age_list all;
    bool times_differ;   // some packet's did, at the two points
    bool any_from_there; // for sure
    bool any_to_there;
};

// A stream's last matched packets, the latest last.
struct route_trail {
    int64_t here_ns[3];
    int64_t transit_ns[3];
    uint32_t timestamps[3];
    unsigned count;
};

// A route is kept while it has users, and there are no more of those than streams. NULL when memory
// ran out.
struct route *routes_join(struct routes *routes, const struct flow *flow);

void routes_note(struct routes *routes, struct route *route, struct route_trail *trail,
                 int64_t here_ns, int64_t transit_ns, uint32_t timestamp);

void routes_expire(struct routes *routes, int64_t now_ns);

void routes_free(struct routes *routes);

#endif
