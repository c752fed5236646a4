#include "estimator/sender/upstream.h"

#include "base/time.h"
#include "estimator/sender/upstream/landmarks.h"
#include "estimator/sender/upstream/pairs.h"

#include <stdlib.h>

enum {
    // The tracker holds a stream's first packets back, and their outcomes must still be there.
    OUTCOMES = 1 << 16,
    MISSES_BEFORE_SEARCH = 3,
};

// A packet that is not found once the second capture is this far past it is not in it.
static const int64_t LEAD_NS = NS_PER_S;
static const int64_t LONGEST_WAIT_NS = 5 * NS_PER_S; // at the link
// Until the clocks are aligned, the captures are taken to begin within this time of each other.
static const int64_t START_SLACK_NS = 30 * NS_PER_S;
static const int64_t CAUGHT_UP_LAG_NS = 15 * NS_PER_S;
static const int64_t LOST_TRACK_NS = 2 * NS_PER_S;
static const int64_t LANDMARK_LIFE_NS = 120 * NS_PER_S;
static const int64_t SWEEP_INTERVAL_NS = NS_PER_S;

struct side {
    int64_t first_ns; // of its RTP; 0 before any
    int64_t now_ns;   // how far it has been read
};

struct upstream {
    enum upstream_mode mode;
    struct side here;
    struct side there;
    int64_t matching_ns; // the time here of the latest datagram that came up for matching
    int64_t matched_ns;  // and of the latest match
    int64_t swept_ns;
    int64_t offset_ns; // the least transit of late; before alignment, a guess
    int64_t second_offset_ns;
    int64_t first_offset_ns;
    bool has_guess;
    bool there_has_ended;
    bool waits;
    bool is_interrupted;
    struct upstream_state state;

    struct landmarks *landmarks;
    struct upstream_log log;
    struct pairs pairs;
    struct routes routes;

    uint32_t next_outcome;
    uint32_t outcome_less_serial;
    const struct datagram *handed_on;
    uint32_t first_handed_on;
    struct outcome outcomes[OUTCOMES];
};

struct upstream *upstream_create(void) {
    struct upstream *upstream = calloc(1, sizeof *upstream);
    if (upstream)
        upstream->log.hash_key = upstream->pairs.hash_key = upstream->routes.hash_key =
            hash_key_random();
    return upstream;
}

static void forget_packets(struct upstream *upstream) {
    pairs_clear(&upstream->pairs);
    log_clear(&upstream->log);
    free(upstream->landmarks);
    upstream->landmarks = NULL;
}

void upstream_destroy(struct upstream *upstream) {
    if (!upstream)
        return;
    forget_packets(upstream);
    routes_free(&upstream->routes);
    free(upstream);
}

bool upstream_begin(struct upstream *upstream, enum upstream_mode mode) {
    forget_packets(upstream);
    upstream->mode = mode;
    upstream->here = upstream->there = (struct side){0};
    upstream->matching_ns = upstream->matched_ns = upstream->swept_ns = 0;
    upstream->offset_ns = upstream->first_offset_ns;
    upstream->second_offset_ns = INT64_MAX;
    upstream->has_guess = upstream->state.aligned;
    upstream->there_has_ended = upstream->is_interrupted = false;
    upstream->waits = true;
    upstream->state = (struct upstream_state){.aligned = upstream->state.aligned};
    upstream->landmarks = landmarks_create();
    return upstream->landmarks != NULL;
}

static int64_t time_there(const struct upstream *upstream, int64_t here_ns) {
    return here_ns - upstream->offset_ns;
}

static int64_t wanted_from_ns(const struct upstream *upstream) {
    if (!upstream->has_guess)
        return upstream->there.now_ns - START_SLACK_NS;
    int64_t here_ns = upstream->matching_ns ? upstream->matching_ns : upstream->here.first_ns;
    int64_t wanted_ns = time_there(upstream, here_ns) -
                        (upstream->state.aligned ? LONGEST_WAIT_NS : START_SLACK_NS);
    int64_t least_ns = upstream->there.now_ns - 3 * START_SLACK_NS;
    return upstream->mode == UPSTREAM_LIVE && wanted_ns < least_ns ? least_ns : wanted_ns;
}

static bool has_lost_track(const struct upstream *upstream) {
    return !upstream->state.aligned ||
           (upstream->matched_ns != 0 &&
            llabs(upstream->matching_ns - upstream->matched_ns) > LOST_TRACK_NS);
}

static void note_landmark(struct upstream *upstream, enum capture_side side,
                          const struct sighting *sighting) {
    int64_t life_ns = upstream->mode == UPSTREAM_LIVE ? LANDMARK_LIFE_NS : TIME_LIMIT_NS;
    if (!landmarks_note(upstream->landmarks, side, sighting, life_ns, &upstream->offset_ns))
        return;
    if (!upstream->state.aligned)
        upstream->first_offset_ns = upstream->offset_ns;
    upstream->state.aligned = upstream->has_guess = true;
    upstream->second_offset_ns = INT64_MAX;
    upstream->matched_ns = upstream->matching_ns;
}

static void guess_offset(struct upstream *upstream) {
    if (upstream->has_guess || upstream->here.first_ns == 0 || upstream->there.first_ns == 0)
        return;
    upstream->has_guess = true;
    upstream->offset_ns = upstream->mode == UPSTREAM_LIVE
                              ? upstream->here.now_ns - upstream->there.now_ns
                              : upstream->here.first_ns - upstream->there.first_ns;
}

void upstream_add_there(struct upstream *upstream, const struct sighting *sightings, size_t count,
                        int64_t now_ns) {
    struct upstream_state *state = &upstream->state;
    if (count > 0 && upstream->there.first_ns == 0)
        upstream->there.first_ns = sightings[0].time_ns;
    bool swept = llabs(now_ns - upstream->there.now_ns) < SWEEP_INTERVAL_NS &&
                 now_ns / SWEEP_INTERVAL_NS == upstream->there.now_ns / SWEEP_INTERVAL_NS;
    if (now_ns != 0)
        upstream->there.now_ns = now_ns;
    guess_offset(upstream);
    state->packets_there += count;
    for (size_t i = 0; i < count && has_lost_track(upstream); i++) {
        state->payloads_there |= sightings[i].digest != 0;
        note_landmark(upstream, SIDE_THERE, &sightings[i]);
    }
    if (!swept)
        log_expire(&upstream->log, wanted_from_ns(upstream), upstream->there.now_ns);
    if (state->aligned || upstream->mode != UPSTREAM_SCOUTING)
        state->out_of_memory |=
            !log_add(&upstream->log, sightings, count, wanted_from_ns(upstream));
    if (state->aligned && count > 0 &&
        time_there(upstream, upstream->here.now_ns) - upstream->there.now_ns < CAUGHT_UP_LAG_NS)
        upstream->waits = true;
}

void upstream_end_there(struct upstream *upstream) {
    upstream->there_has_ended = true;
}

void upstream_stop_waiting(struct upstream *upstream) {
    upstream->waits = false;
}

void upstream_show_here(struct upstream *upstream, const struct datagram *datagrams, size_t count,
                        int64_t now_ns) {
    if (now_ns != 0)
        upstream->here.now_ns = now_ns;
    struct sighting sighting;
    for (size_t i = 0; i < count && (has_lost_track(upstream) || !upstream->here.first_ns); i++) {
        if (!sighting_of(&datagrams[i], true, &sighting))
            continue;
        if (upstream->here.first_ns == 0)
            upstream->here.first_ns = sighting.time_ns;
        upstream->state.payloads_here |= sighting.digest != 0;
        if (has_lost_track(upstream))
            note_landmark(upstream, SIDE_HERE, &sighting);
    }
    guess_offset(upstream);
}

// Whether the second capture has been read so far that it would have shown a packet of this time.
static bool has_passed(const struct upstream *upstream, int64_t there_ns) {
    bool is_guess = !upstream->state.aligned && upstream->mode == UPSTREAM_RECORDED;
    return upstream->has_guess &&
           upstream->there.now_ns - (is_guess ? START_SLACK_NS : LEAD_NS) > there_ns;
}

static bool may_wait(const struct upstream *upstream) {
    return upstream->waits && !upstream->there_has_ended;
}

bool upstream_is_behind(const struct upstream *upstream) {
    if (upstream->there_has_ended || upstream->mode != UPSTREAM_LIVE)
        return false;
    // Without matches nothing tells whether its clock has leapt ahead, and a pipe must not back up.
    int64_t since_ns = upstream->matched_ns ? upstream->matched_ns : upstream->here.first_ns;
    if (!upstream->has_guess || llabs(upstream->here.now_ns - since_ns) > 2 * START_SLACK_NS)
        return true;
    return upstream->there.now_ns - (upstream->state.aligned ? LEAD_NS : START_SLACK_NS) <
           time_there(upstream, upstream->here.now_ns);
}

static void follow_offset(struct upstream *upstream, int64_t here_ns, int64_t transit_ns) {
    if (transit_ns < upstream->offset_ns || transit_ns - LONGEST_WAIT_NS > upstream->offset_ns)
        upstream->offset_ns = upstream->second_offset_ns = transit_ns;
    if (transit_ns < upstream->second_offset_ns)
        upstream->second_offset_ns = transit_ns;
    upstream->matched_ns = here_ns;
}

static void sweep(struct upstream *upstream, int64_t now_ns) {
    upstream->swept_ns = now_ns;
    if (upstream->second_offset_ns != INT64_MAX)
        upstream->offset_ns = upstream->second_offset_ns;
    upstream->second_offset_ns = INT64_MAX;
    pairs_expire(&upstream->pairs, now_ns);
    routes_expire(&upstream->routes, now_ns);
}

static struct outcome take_match(struct upstream *upstream, struct pair *pair,
                                 const struct sighting *sighting, uint64_t number) {
    if (!pair->route)
        pair->route = routes_join(&upstream->routes, &sighting->key.flow);
    if (!pair->route) {
        upstream->state.out_of_memory = true;
        return (struct outcome){0};
    }
    struct outcome outcome = pair_take_match(pair, &upstream->routes, sighting, number);
    follow_offset(upstream, sighting->time_ns, pair->transit_ns);
    upstream->is_interrupted = false;
    upstream->state.matches++;
    upstream->state.rewritten |= pair->by_payload;
    return outcome;
}

// False if the packet must wait for more of the second capture.
static bool match(struct upstream *upstream, struct pair *pair, const struct sighting *sighting,
                  struct outcome *outcome) {
    uint64_t number;
    pair->latest_ns = sighting->time_ns;
    if (pair_find(pair, sighting, &number)) {
        *outcome = take_match(upstream, pair, sighting, number);
        return true;
    }
    // Its own transit is the better guide, unless a clock has jumped since.
    bool own = pair->there && llabs(pair->transit_ns - upstream->offset_ns) < LONGEST_WAIT_NS;
    int64_t there_ns = sighting->time_ns - (own ? pair->transit_ns : upstream->offset_ns);
    bool passed = has_passed(upstream, there_ns);
    bool complete = passed || !may_wait(upstream);
    if ((!pair->there || pair->misses >= MISSES_BEFORE_SEARCH) &&
        pair_search(pair, &upstream->log, sighting, upstream->offset_ns, complete, &number)) {
        *outcome = take_match(upstream, pair, sighting, number);
        return true;
    }
    if (!complete)
        return false;
    bool watched = passed || upstream->there.now_ns > there_ns;
    // Two captures seldom stop at the same moment.
    bool is_unwatched = !watched && pair->route && there_ns - upstream->there.now_ns > LEAD_NS;
    if (is_unwatched && !upstream->there_has_ended && !upstream->is_interrupted) {
        upstream->is_interrupted = true;
        upstream->state.interruptions++;
    }
    upstream->state.outlasted |= is_unwatched && upstream->there_has_ended;
    *outcome = pair_take_miss(pair, sighting, watched);
    return true;
}

static bool wait_for_alignment(const struct upstream *upstream, int64_t here_ns) {
    bool passed =
        upstream->mode != UPSTREAM_LIVE && has_passed(upstream, time_there(upstream, here_ns));
    return !passed && may_wait(upstream);
}

// Returns how many datagrams were matched.
static size_t match_group(struct upstream *upstream, const struct datagram *datagrams,
                          size_t count) {
    struct sighting sightings[PAIRS_GROUP];
    uint32_t hashes[PAIRS_GROUP] = {0};
    bool is_rtp[PAIRS_GROUP];
    for (size_t i = 0; i < count; i++) {
        is_rtp[i] = sighting_of(&datagrams[i], false, &sightings[i]);
        hashes[i] = is_rtp[i] ? pairs_hash(&upstream->pairs, &sightings[i].key) : 0;
    }
    pairs_fetch(&upstream->pairs, hashes, count);
    for (size_t i = 0; i < count; i++) {
        struct outcome outcome = {0};
        struct pair *pair = NULL;
        if (is_rtp[i])
            upstream->matching_ns = sightings[i].time_ns;
        if (is_rtp[i] && upstream->state.aligned)
            pair = pairs_get(&upstream->pairs, &sightings[i].key, hashes[i]);
        else if (is_rtp[i] && wait_for_alignment(upstream, sightings[i].time_ns))
            return i;
        if (pair && pair_needs_digest(pair))
            sighting_of(&datagrams[i], true, &sightings[i]);
        if (pair && !match(upstream, pair, &sightings[i], &outcome))
            return i;
        upstream->state.packets_here += is_rtp[i];
        upstream->outcomes[upstream->next_outcome++ % OUTCOMES] = outcome;
    }
    return count;
}

size_t upstream_match(struct upstream *upstream, const struct datagram *datagrams, size_t count) {
    // Only between batches, when the monitor has pinned the pairs that it needs.
    if (llabs(upstream->matching_ns - upstream->swept_ns) >= SWEEP_INTERVAL_NS)
        sweep(upstream, upstream->matching_ns);
    if (count > UPSTREAM_MOST_MATCHED_AT_ONCE)
        count = UPSTREAM_MOST_MATCHED_AT_ONCE;
    for (size_t first = 0; first < count; first += PAIRS_GROUP) {
        size_t size = count - first < PAIRS_GROUP ? count - first : PAIRS_GROUP;
        for (size_t i = first + size; i < count && i < first + size + PAIRS_GROUP; i++)
            __builtin_prefetch(datagrams[i].payload);
        size_t matched = match_group(upstream, datagrams + first, size);
        if (matched < size)
            return first + matched;
    }
    return count;
}

void upstream_hand_on(struct upstream *upstream, const struct datagram *datagrams, size_t count) {
    upstream->handed_on = datagrams;
    upstream->first_handed_on = upstream->next_outcome - (uint32_t)count;
}

struct upstream_state upstream_state(const struct upstream *upstream) {
    const struct routes *routes = &upstream->routes;
    struct upstream_state state = upstream->state;
    state.same_times = state.matches > 0 && !routes->times_differ;
    state.reversed = routes->any_to_there && !routes->any_from_there;
    state.out_of_memory |= upstream->pairs.out_of_memory;
    if (upstream->here.first_ns != 0 && upstream->there.first_ns != 0) {
        int64_t here_ns = upstream->matching_ns - upstream->here.first_ns;
        int64_t there_ns = upstream->there.now_ns - upstream->there.first_ns;
        state.compared_ns = here_ns < there_ns ? here_ns : there_ns;
    }
    return state;
}

void upstream_number(struct upstream *upstream, const struct datagram *datagram, uint32_t serial) {
    uint32_t outcome = upstream->first_handed_on + (uint32_t)(datagram - upstream->handed_on);
    upstream->outcome_less_serial = outcome - serial;
}

struct upstream_news upstream_rewrite(const struct upstream *upstream,
                                      struct rtp_arrival *arrival) {
    uint32_t number = arrival->serial + upstream->outcome_less_serial;
    if (upstream->next_outcome - number > OUTCOMES) {
        // Held so long that its outcome is forgotten, and with it any change of origin.
        arrival->flags =
            (uint16_t)((arrival->flags & ~(unsigned)RTP_ARRIVAL_TIMED) | RTP_ARRIVAL_NEW_ORIGIN);
        return (struct upstream_news){0};
    }
    const struct outcome *outcome = &upstream->outcomes[number % OUTCOMES];
    unsigned flags = arrival->flags;
    bool is_timed = outcome->kind == OUTCOME_CAME_FROM_THERE || outcome->kind == OUTCOME_WENT_THERE;
    // The monitor may have passed over the stream's earlier packets.
    bool is_first = flags & RTP_ARRIVAL_NEW_ORIGIN && flags & RTP_ARRIVAL_SEEN_AS_OTHER;
    if (outcome->kind != OUTCOME_ONE_POINT) {
        flags &= ~(unsigned)(RTP_ARRIVAL_TIMED | RTP_ARRIVAL_NEW_ORIGIN | RTP_ARRIVAL_TALKSPURT |
                             RTP_ARRIVAL_SENT_EXTENSION);
        arrival->lost_change = outcome->lost_change;
    }
    if (is_timed) {
        flags |= RTP_ARRIVAL_TIMED | RTP_ARRIVAL_SENT_UPSTREAM;
        arrival->transit_ns = outcome->transit_ns;
        arrival->time_ns += outcome->later_ns;
    }
    if (outcome->kind == OUTCOME_NEVER_GOT_THERE)
        arrival->owner = NULL;
    arrival->flags =
        (uint16_t)(flags | (outcome->new_origin || is_first ? RTP_ARRIVAL_NEW_ORIGIN : 0));
    enum rtp_direction direction = outcome->kind == OUTCOME_WENT_THERE
                                       ? RTP_DIRECTION_TO_UPSTREAM
                                       : RTP_DIRECTION_FROM_UPSTREAM;
    return (struct upstream_news){is_timed ? direction : RTP_DIRECTION_UNKNOWN,
                                  outcome->newly_lost};
}

struct rtp_crossing *upstream_lend_crossing(struct upstream *upstream, const struct flow *flow,
                                            uint32_t ssrc) {
    struct rtp_key key = {*flow, ssrc};
    struct pair *pair = pairs_get(&upstream->pairs, &key, pairs_hash(&upstream->pairs, &key));
    if (!pair)
        return NULL;
    pair->pins++;
    return &pair->crossing;
}

void upstream_return_crossing(struct rtp_crossing *crossing) {
    if (crossing)
        ((struct pair *)(void *)((char *)crossing - offsetof(struct pair, crossing)))->pins--;
}
