// One stream here, and the stream there whose packets are the same.
#ifndef ESTIMATOR_SENDER_UPSTREAM_PAIR_H
#define ESTIMATOR_SENDER_UPSTREAM_PAIR_H

#include "estimator/sender/upstream/log.h"
#include "estimator/sender/upstream/routes.h"

// What the second capture makes of one packet's arrival.
struct outcome {
    int64_t transit_ns;
    int32_t later_ns;   // for a packet that leads there, how much later to count its arrival
    int32_t newly_lost; // since the last packet whose direction was known
    int16_t lost_change;
    uint8_t kind;
    bool new_origin;
};

enum outcome_kind {
    OUTCOME_ONE_POINT, // it stays as it is
    OUTCOME_CAME_FROM_THERE,
    OUTCOME_WENT_THERE,
    OUTCOME_UNTIMED,
    OUTCOME_NEVER_GOT_THERE,
};

struct pair {
    struct rtp_key key;
    struct logged_stream *there; // or NULL
    struct route *route;         // NULL before the first match
    int64_t latest_ns;
    int64_t matched_ns;      // when the latest match was here
    int64_t transit_ns;      // and its time here less its time there
    enum rtp_direction used; // how its arrivals are being rewritten
    uint32_t misses;         // in a row
    uint32_t unseen_there;   // of those, the packets that were new here
    uint16_t highest_sequence;
    bool counts_loss; // no stretch went unwatched since the last match
    bool by_payload;
    struct rtp_crossing crossing;
    uint64_t counted_from;    // the number there of the match that began the count
    int64_t lost_on_way_here; // not yet in any outcome
    int64_t lost_on_way_there;
    uint32_t timestamp_shift; // by the relay that rewrote the header

    struct route_trail trail;
    uint32_t payload_run; // packets in a row whose payloads were those of one stream there
    const struct logged_stream *run_stream; // only to compare with
    uint64_t run_number;
    uint32_t searches_to_skip;
    unsigned pins; // by streams whose reports read the crossing
    struct age_link age;
};

// Whether to look for this packet needs its digest.
static inline bool pair_needs_digest(const struct pair *pair) {
    return !pair->there || pair->by_payload || pair->misses > 0;
}

// The packet's number in the pair's stream there. False if it is not in it.
bool pair_find(const struct pair *pair, const struct sighting *sighting, uint64_t *number);

// Looks among all streams there for one with this packet, and joins it. A stream with other
// addresses is taken only if complete: the log has all that could hold the packet.
bool pair_search(struct pair *pair, const struct upstream_log *log, const struct sighting *sighting,
                 int64_t offset_ns, bool complete, uint64_t *number);

// These two account for a packet. The pair must have a route by its first match. watched says that
// the second capture would have shown the packet.
struct outcome pair_take_match(struct pair *pair, struct routes *routes,
                               const struct sighting *sighting, uint64_t number);
struct outcome pair_take_miss(struct pair *pair, const struct sighting *sighting, bool watched);

void pair_part(struct pair *pair);

#endif
