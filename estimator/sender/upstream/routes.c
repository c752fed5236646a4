#include "estimator/sender/upstream/routes.h"

#include "base/time.h"
#include "capture/flow_hash.h"
#include "rtp/limits.h"

#include <math.h>
#include <stdlib.h>

enum {
    IPV4_NETWORK_BITS = ADDRESS_IPV4_OFFSET_BITS + 24,
    IPV6_NETWORK_BITS = 48,
    SURE_OPPOSITE_VOTES = 4,
    MOST_OPPOSITE_VOTES = 32,
    TRIPLES_TO_PRESUME = 12,
    MOST_TRIPLES = 4096,
};

// In standard deviations. To call the user wrong takes more than to bear them out.
static const double SURE_FROM_THERE = 4;
static const double SURE_TO_THERE = -4.5;
static const double LEANING_TO_THERE = -1.5;
static const int64_t SAME_MOMENT_NS = 100 * NS_PER_MS; // too short for the clocks to drift
static const int64_t CEILING_SLACK_NS = 10 * NS_PER_MS;
static const int64_t ROUTE_IDLE_NS = 600 * NS_PER_S;

static struct address network_of(const struct address *host) {
    return address_network(host, address_is_ipv4(host) ? IPV4_NETWORK_BITS : IPV6_NETWORK_BITS);
}

static bool has_networks(const void *route, const void *networks) {
    return flow_equal(&((const struct route *)route)->networks, networks);
}

static struct route *find(const struct routes *routes, const struct flow *networks) {
    return hash_index_find(&routes->index, hash_flow(&routes->hash_key, networks, 0), has_networks,
                           networks);
}

struct route *routes_join(struct routes *routes, const struct flow *flow) {
    struct flow networks = {.src = network_of(&flow->src), .dst = network_of(&flow->dst)};
    if (address_equal(&networks.src, &networks.dst))
        networks = (struct flow){.src = flow->src, .dst = flow->dst};
    struct route *route = find(routes, &networks);
    if (!route) {
        struct route *opposite =
            find(routes, &(struct flow){.src = networks.dst, .dst = networks.src});
        route = malloc(sizeof *route);
        if (!route ||
            !hash_index_insert(&routes->index, hash_flow(&routes->hash_key, &networks, 0), route)) {
            free(route);
            return NULL;
        }
        *route = (struct route){.networks = networks, .opposite = opposite};
        if (opposite)
            opposite->opposite = route;
        age_list_append(&routes->all, &route->age);
    }
    route->users++;
    return route;
}

static void settle(struct routes *routes, struct route *route, bool from_there) {
    route->direction = from_there ? RTP_DIRECTION_FROM_UPSTREAM : RTP_DIRECTION_TO_UPSTREAM;
    route->sure = true;
    routes->any_from_there |= from_there;
    routes->any_to_there |= !from_there;
}

static void compare_with_opposite(struct routes *routes, struct route *route) {
    struct route *opposite = route->opposite;
    if (llabs(route->latest_ns - opposite->latest_ns) > SAME_MOMENT_NS ||
        route->transit_ns == opposite->transit_ns)
        return;
    int votes = route->opposite_votes + (route->transit_ns > opposite->transit_ns ? 1 : -1);
    if (abs(votes) > MOST_OPPOSITE_VOTES)
        return;
    route->opposite_votes = votes;
    opposite->opposite_votes = -votes;
    if (abs(votes) >= SURE_OPPOSITE_VOTES) {
        settle(routes, route, votes > 0);
        settle(routes, opposite, votes < 0);
    }
}

static void count_sign(struct sign_test *test, double value) {
    test->sum += (value > 0) - (value < 0);
    test->count += value != 0;
}

static double deviations(const struct sign_test *test) {
    return test->count ? test->sum / sqrt(test->count) : 0;
}

static void weigh_triple(struct route *route, const struct route_trail *trail) {
    double second = (double)trail->transit_ns[1] - (double)trail->transit_ns[0];
    double third = (double)trail->transit_ns[2] - (double)trail->transit_ns[0];
    double lowest = fmin(0, fmin(second, third));
    double highest = fmax(0, fmax(second, third));
    double middle = second + third - lowest - highest;
    count_sign(&route->skew, (highest - middle) - (middle - lowest));

    uint32_t ticks = trail->timestamps[1] - trail->timestamps[0];
    if (ticks == 0 || ticks != trail->timestamps[2] - trail->timestamps[1])
        return;
    double bend_here = (double)(trail->here_ns[2] - trail->here_ns[1]) -
                       (double)(trail->here_ns[1] - trail->here_ns[0]);
    double bend_there = bend_here - (third - 2 * second);
    count_sign(&route->jitter, fabs(bend_here) - fabs(bend_there));
}

// A full buffer gives waits a ceiling too, but then they add jitter enough to tell by.
static void judge_alone(struct routes *routes, struct route *route) {
    double jitter = deviations(&route->jitter);
    double both = (jitter + deviations(&route->skew)) / M_SQRT2;
    double score = fabs(jitter) >= -SURE_TO_THERE ? jitter : both;
    if (score >= SURE_FROM_THERE)
        settle(routes, route, true);
    else if (score <= SURE_TO_THERE && jitter < -LEANING_TO_THERE)
        settle(routes, route, false);
    else if (!route->sure && route->triples >= TRIPLES_TO_PRESUME &&
             (routes->any_from_there || !routes->any_to_there) &&
             (score > LEANING_TO_THERE ||
              route->triples >= TRIPLES_TO_PRESUME * TRIPLES_TO_PRESUME))
        route->direction = RTP_DIRECTION_FROM_UPSTREAM;
}

// It moves seldom, so that the gaps between packets stay as they were there.
static void follow_ceiling(struct route *route) {
    if (llabs(route->latest_ns - route->second_ns) >= NS_PER_S) {
        if (route->second_ceiling_ns < route->ceiling_ns - CEILING_SLACK_NS)
            route->ceiling_ns = route->second_ceiling_ns;
        route->second_ns = route->latest_ns;
        route->second_ceiling_ns = route->transit_ns;
    }
    if (route->transit_ns > route->second_ceiling_ns)
        route->second_ceiling_ns = route->transit_ns;
    if (route->transit_ns > route->ceiling_ns + CEILING_SLACK_NS)
        route->ceiling_ns = route->transit_ns;
}

void routes_note(struct routes *routes, struct route *route, struct route_trail *trail,
                 int64_t here_ns, int64_t transit_ns, uint32_t timestamp) {
    if (route->latest_ns == 0)
        route->ceiling_ns = route->second_ceiling_ns = transit_ns;
    route->latest_ns = here_ns;
    route->transit_ns = transit_ns;
    follow_ceiling(route);
    routes->times_differ |= transit_ns != 0;
    if (!routes->times_differ)
        return;
    if (route->opposite)
        compare_with_opposite(routes, route);
    if (abs(route->opposite_votes) >= SURE_OPPOSITE_VOTES || route->triples >= MOST_TRIPLES)
        return;
    trail->here_ns[trail->count] = here_ns;
    trail->transit_ns[trail->count] = transit_ns;
    trail->timestamps[trail->count] = timestamp;
    if (++trail->count < 3)
        return;
    trail->count = 0;
    route->triples++;
    weigh_triple(route, trail);
    judge_alone(routes, route);
    if (route->sure && route->triples >= TRIPLES_TO_PRESUME * TRIPLES_TO_PRESUME)
        route->triples = MOST_TRIPLES;
}

static void remove_route(struct routes *routes, struct route *route) {
    if (route->opposite)
        route->opposite->opposite = NULL;
    hash_index_remove(&routes->index, hash_flow(&routes->hash_key, &route->networks, 0), route);
    age_list_remove(&routes->all, &route->age);
    free(route);
}

void routes_expire(struct routes *routes, int64_t now_ns) {
    for (struct age_link *link = routes->all.oldest, *next; link; link = next) {
        next = link->newer;
        struct route *route = AGE_ENTRY(link, struct route, age);
        if (route->users == 0 &&
            (now_ns - route->latest_ns > ROUTE_IDLE_NS || routes->all.count > RTP_MAX_STREAMS))
            remove_route(routes, route);
    }
}

void routes_free(struct routes *routes) {
    for (struct age_link *link = routes->all.oldest, *next; link; link = next) {
        next = link->newer;
        remove_route(routes, AGE_ENTRY(link, struct route, age));
    }
    hash_index_free(&routes->index);
}
