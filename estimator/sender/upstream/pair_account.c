// What a packet that was or was not found again says of delay and loss between the two points.
#include "estimator/sender/upstream/pair.h"

#include "base/time.h"
#include "rtp/wire/packet.h"

#include <stdlib.h>

enum {
    // More in a row are not the second capture's slips: it no longer sees the stream.
    MOST_STRAYS = 25
};

// A queue does not change so much from one packet to the next, unless the link was down between.
static const int64_t CLOCK_JUMP_NS = NS_PER_S;
static const int64_t LONGEST_OUTAGE_NS = 60 * NS_PER_S;
static const int64_t MOST_LATER_NS = 2 * NS_PER_S;

static int16_t as_change(int64_t packets) {
    return (int16_t)(packets < INT16_MAX ? packets : INT16_MAX);
}

// Captures of one direction that seem to be the wrong way round are the user's to put right.
static enum rtp_direction usable_direction(const struct route *route, const struct routes *routes) {
    bool lone_reverse = route->direction == RTP_DIRECTION_TO_UPSTREAM && !routes->any_from_there;
    return lone_reverse ? RTP_DIRECTION_UNKNOWN : route->direction;
}

static void note_sequence(struct pair *pair, uint16_t sequence) {
    if (!pair->counts_loss || rtp_sequence_step(pair->highest_sequence, sequence) > 0 ||
        rtp_sequence_step(pair->highest_sequence, sequence) < -MOST_STRAYS)
        pair->highest_sequence = sequence;
}

// Only packets between two matches count, since either capture may begin later or end sooner.
static int64_t count_loss(struct pair *pair, uint64_t number, enum rtp_direction direction) {
    struct logged_stream *there = pair->there;
    int64_t on_way_here = 0;
    int64_t on_way_there = pair->counts_loss ? pair->unseen_there : 0;
    if (!pair->counts_loss)
        pair->counted_from = number;
    else if (number >= there->cursor)
        on_way_here = (int64_t)(number - there->cursor);
    else if (number > pair->counted_from)
        on_way_here = -1;
    // By payload, a packet that was at both points may not have been known again.
    if (pair->by_payload && on_way_here > 0) {
        int64_t unknown = on_way_here < on_way_there ? on_way_here : on_way_there;
        on_way_here -= unknown;
        on_way_there -= unknown;
    }
    if (number >= there->cursor || !pair->counts_loss)
        there->cursor = number + 1;
    pair->counts_loss = true;
    pair->lost_on_way_here += on_way_here;
    pair->lost_on_way_there += on_way_there;
    return direction == RTP_DIRECTION_TO_UPSTREAM ? on_way_there : on_way_here;
}

static int32_t take_lost(struct pair *pair, enum rtp_direction direction) {
    if (!direction)
        return 0;
    int64_t lost =
        direction == RTP_DIRECTION_TO_UPSTREAM ? pair->lost_on_way_there : pair->lost_on_way_here;
    pair->lost_on_way_here = pair->lost_on_way_there = 0;
    return (int32_t)(lost < INT32_MAX ? lost : INT32_MAX);
}

struct outcome pair_take_match(struct pair *pair, struct routes *routes,
                               const struct sighting *sighting, uint64_t number) {
    struct logged_packet *packet = log_packet(pair->there, number);
    if (packet->matched)
        return (struct outcome){.kind = pair->used ? OUTCOME_UNTIMED : OUTCOME_ONE_POINT};
    packet->matched = true;
    int64_t transit_ns = sighting->time_ns - packet->time_ns;
    routes_note(routes, pair->route, &pair->trail, sighting->time_ns, transit_ns,
                sighting->timestamp);
    enum rtp_direction direction = usable_direction(pair->route, routes);
    bool jumped = llabs(transit_ns - pair->transit_ns) > CLOCK_JUMP_NS;
    note_sequence(pair, sighting->sequence);
    struct outcome outcome = {
        .transit_ns = transit_ns,
        .lost_change = as_change(count_loss(pair, number, direction)),
        .kind = direction ? OUTCOME_CAME_FROM_THERE : OUTCOME_ONE_POINT,
        .new_origin = direction != pair->used || (direction && jumped),
    };
    if (direction == RTP_DIRECTION_TO_UPSTREAM) {
        int64_t later_ns = pair->route->ceiling_ns - transit_ns;
        outcome.kind = OUTCOME_WENT_THERE;
        outcome.transit_ns = -transit_ns;
        outcome.later_ns = llabs(later_ns) < MOST_LATER_NS ? (int32_t)later_ns : 0;
    }
    outcome.newly_lost = take_lost(pair, direction);
    pair->used = pair->crossing.direction = direction;
    pair->matched_ns = sighting->time_ns;
    pair->transit_ns = transit_ns;
    pair->timestamp_shift = sighting->timestamp - packet->timestamp;
    pair->misses = pair->unseen_there = 0;
    return outcome;
}

struct outcome pair_take_miss(struct pair *pair, const struct sighting *sighting, bool watched) {
    bool is_new = rtp_sequence_step(pair->highest_sequence, sighting->sequence) > 0;
    note_sequence(pair, sighting->sequence);
    pair->misses++;
    // A packet on its way there has crossed nothing yet, so its own timing is never of use.
    if (pair->used == RTP_DIRECTION_TO_UPSTREAM) {
        pair->counts_loss &=
            watched && llabs(sighting->time_ns - pair->matched_ns) < LONGEST_OUTAGE_NS;
        bool lost = pair->counts_loss && is_new;
        pair->unseen_there += lost;
        return (struct outcome){.kind = lost ? OUTCOME_NEVER_GOT_THERE : OUTCOME_UNTIMED};
    }
    pair->unseen_there += is_new;
    if (watched && pair->misses <= MOST_STRAYS)
        return (struct outcome){.kind = pair->used ? OUTCOME_UNTIMED : OUTCOME_ONE_POINT};
    struct outcome outcome = {.kind = OUTCOME_ONE_POINT, .new_origin = pair->used != 0};
    pair->used = RTP_DIRECTION_UNKNOWN;
    pair->counts_loss = false;
    return outcome;
}
