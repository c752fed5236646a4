#include "estimator/sender/extension.h"

#include "base/time.h"
#include "rtp/wire/demux.h"
#include "rtp/wire/extension.h"

#include <math.h>
#include <stdlib.h>

enum {
    // Seconds in 6.18 fixed point.
    STAMP_BYTES = 3,
    STAMP_TICKS = 1 << 24,
    TICKS_PER_S = 1 << 18,
    MOST_CANDIDATES = 4,
    LEAST_TRIAL_STEPS = 12,
};

static const double NS_PER_TICK = (double)NS_PER_S / TICKS_PER_S;
static const int64_t TRIAL_NS = 500 * NS_PER_MS;
static const double KEPT_EACH_TRIAL = 0.9;
static const double CLOCK_JUMP_NS = 2.0 * NS_PER_S;
// Against the RTP timestamps, send times stray only by the sender's lateness and the clocks' rates.
static const double MOST_LATENESS_NS = 30.0 * NS_PER_MS;
static const double MOST_RATE_ERROR = 0.002;
static const double MOST_JITTER_RATIO = 1.25;
static const double QUIET_STEP_NS = 10.0 * NS_PER_US;
static const double LEAST_QUIET_SHARE = 0.1;
static const double MOST_ROUND_SHARE = 0.9;
static const double MOST_JUMP_SHARE = 0.02;

// Sums over the steps from one packet to the next. The past fades.
struct steps {
    double count;
    double jumps;
    double round; // whole milliseconds, or just what the RTP timestamps say
    double quiet; // in which the delay held still
    double timed;
    double own_jitter_ns; // of the timed ones, by this element and by the RTP timestamps
    double timestamp_jitter_ns;
    double sent_ns;
    double gain_on_arrivals_ns;
    double gain_on_timestamps_ns;
};

struct candidate {
    unsigned id; // 0 in a free place
    uint32_t stamp;
    int64_t time_ns;
    double transit_ns;
    bool jumped; // with the latest packet
    bool has_timed;
    double timed_transit_ns; // at the latest timed packet, by this element and by the timestamp
    int64_t timestamp_transit_ns;
    unsigned trial_steps;
    int64_t trial_start_ns;
    struct steps steps;
};

struct extension_clock {
    const void *owner;
    struct candidate *chosen; // or NULL
    bool source_changed;
    unsigned strays; // packets in a row without the chosen element
    struct candidate candidates[MOST_CANDIDATES];
};

static uint32_t hash_of(const struct extension_clocks *clocks, const void *owner) {
    uint64_t word = (uintptr_t)owner;
    return (uint32_t)(hash_mix(&clocks->hash_key, word) >> 32);
}

static bool has_owner(const void *entry, const void *owner) {
    return ((const struct extension_clock *)entry)->owner == owner;
}

static void compare_with_timestamps(struct candidate *candidate,
                                    const struct rtp_arrival *arrival) {
    struct steps *steps = &candidate->steps;
    if (candidate->jumped || arrival->flags & (RTP_ARRIVAL_NEW_ORIGIN | RTP_ARRIVAL_TALKSPURT))
        candidate->has_timed = false;
    if (!(arrival->flags & RTP_ARRIVAL_TIMED))
        return;
    if (candidate->has_timed) {
        double own_ns = candidate->transit_ns - candidate->timed_transit_ns;
        double timestamp_ns = (double)arrival->transit_ns - (double)candidate->timestamp_transit_ns;
        steps->timed++;
        steps->own_jitter_ns += fabs(own_ns);
        steps->timestamp_jitter_ns += fabs(timestamp_ns);
        steps->gain_on_timestamps_ns += timestamp_ns - own_ns;
    }
    candidate->has_timed = true;
    candidate->timed_transit_ns = candidate->transit_ns;
    candidate->timestamp_transit_ns = arrival->transit_ns;
}

// The stamp wraps every 64 s. After a silence the arrivals tell how often it did.
static void take_stamp(struct candidate *candidate, uint32_t stamp,
                       const struct rtp_arrival *arrival) {
    double elapsed_ns = (double)(arrival->time_ns - candidate->time_ns);
    double stamped_ns = ((double)stamp - candidate->stamp) * NS_PER_TICK;
    double change_ns = remainder(elapsed_ns - stamped_ns, STAMP_TICKS * NS_PER_TICK);
    double sent_ns = elapsed_ns - change_ns;
    candidate->stamp = stamp;
    candidate->time_ns = arrival->time_ns;
    candidate->jumped = fabs(change_ns) > CLOCK_JUMP_NS;
    struct steps *steps = &candidate->steps;
    candidate->trial_steps++;
    steps->count++;
    steps->jumps += candidate->jumped;
    if (!candidate->jumped) {
        candidate->transit_ns += change_ns;
        steps->sent_ns += fabs(sent_ns);
        steps->gain_on_arrivals_ns -= change_ns;
        steps->quiet += fabs(change_ns) < QUIET_STEP_NS;
        double timestamp_ns = (double)arrival->transit_ns - (double)candidate->timestamp_transit_ns;
        steps->round += fabs(remainder(sent_ns, NS_PER_MS)) <= NS_PER_TICK ||
                        fabs(timestamp_ns - change_ns) <= NS_PER_TICK;
    }
    compare_with_timestamps(candidate, arrival);
}

static bool tells_send_times(const struct steps *steps) {
    double allowed_ns = MOST_LATENESS_NS + MOST_RATE_ERROR * steps->sent_ns;
    // A queue that grows or drains sets the arrivals apart, and a slipping clock the timestamps.
    bool keeps_time = fabs(steps->gain_on_arrivals_ns) < allowed_ns ||
                      (steps->timed >= LEAST_TRIAL_STEPS / 2.0 &&
                       fabs(steps->gain_on_timestamps_ns) < allowed_ns);
    bool adds_no_noise = steps->own_jitter_ns <= MOST_JITTER_RATIO * steps->timestamp_jitter_ns +
                                                     QUIET_STEP_NS * steps->timed;
    // Stamps that are rounded, or worked out from the timestamps, leave the sender's lateness in.
    // They are true only of a sender that has none.
    bool is_measured = steps->round < MOST_ROUND_SHARE * steps->count ||
                       steps->quiet > LEAST_QUIET_SHARE * steps->count;
    return keeps_time && adds_no_noise && is_measured &&
           steps->jumps <= 1 + MOST_JUMP_SHARE * steps->count;
}

static void fade(struct steps *steps) {
    double *sums[] = {&steps->count,
                      &steps->jumps,
                      &steps->round,
                      &steps->quiet,
                      &steps->timed,
                      &steps->own_jitter_ns,
                      &steps->timestamp_jitter_ns,
                      &steps->sent_ns,
                      &steps->gain_on_arrivals_ns,
                      &steps->gain_on_timestamps_ns};
    for (size_t i = 0; i < sizeof sums / sizeof *sums; i++)
        *sums[i] *= KEPT_EACH_TRIAL;
}

static void choose(struct extension_clock *clock, struct candidate *candidate) {
    clock->chosen = candidate;
    clock->source_changed = true;
    clock->strays = 0;
}

static void end_trial(struct extension_clock *clock, struct candidate *candidate) {
    bool passes = tells_send_times(&candidate->steps);
    if (passes && !clock->chosen)
        choose(clock, candidate);
    else if (!passes && clock->chosen == candidate)
        choose(clock, NULL);
    fade(&candidate->steps);
    candidate->trial_steps = 0;
    candidate->trial_start_ns = candidate->time_ns;
}

static void take_element(const struct extension_clocks *clocks, struct extension_clock *clock,
                         const struct rtp_element *element, const struct rtp_arrival *arrival) {
    uint32_t stamp = (uint32_t)bytes_u8(element->data, 0) << 16 | bytes_be16(element->data, 1);
    struct candidate *candidate = clock->candidates;
    while (candidate->id != 0 && candidate->id != element->id) {
        if (++candidate == clock->candidates + MOST_CANDIDATES)
            return;
    }
    if (candidate->id == 0) {
        *candidate = (struct candidate){.id = element->id,
                                        .stamp = stamp,
                                        .time_ns = arrival->time_ns,
                                        .trial_start_ns = arrival->time_ns};
        if (!clock->chosen && element->id == clocks->declared_id(clock->owner))
            choose(clock, candidate);
    } else {
        take_stamp(candidate, stamp, arrival);
    }
    if (candidate->trial_steps >= LEAST_TRIAL_STEPS &&
        llabs(arrival->time_ns - candidate->trial_start_ns) >= TRIAL_NS)
        end_trial(clock, candidate);
    if (candidate == clock->chosen)
        clock->strays = 0;
}

static struct extension_clock *add_clock(struct extension_clocks *clocks, const void *owner) {
    struct extension_clock *clock = calloc(1, sizeof *clock);
    if (clock && hash_index_insert(&clocks->by_owner, hash_of(clocks, owner), clock)) {
        clock->owner = owner;
        return clock;
    }
    free(clock);
    return NULL;
}

static void rewrite(struct extension_clock *clock, struct rtp_arrival *arrival) {
    if (clock->chosen && clock->strays > LEAST_TRIAL_STEPS)
        choose(clock, NULL);
    const struct candidate *chosen = clock->chosen;
    unsigned flags = arrival->flags;
    if (chosen)
        flags &= ~(unsigned)(RTP_ARRIVAL_TIMED | RTP_ARRIVAL_NEW_ORIGIN | RTP_ARRIVAL_TALKSPURT);
    if (chosen && clock->strays == 0) {
        flags |= RTP_ARRIVAL_TIMED | RTP_ARRIVAL_SENT_EXTENSION;
        arrival->transit_ns = (int64_t)chosen->transit_ns;
        clock->source_changed |= chosen->jumped;
    }
    arrival->flags = (uint16_t)(flags | (clock->source_changed ? RTP_ARRIVAL_NEW_ORIGIN : 0));
    clock->source_changed = false;
}

static struct rtp_elements elements_of(const struct datagram *datagram) {
    struct rtp_payload payload = {bytes_of(datagram->payload, datagram->captured_bytes),
                                  datagram->declared_bytes};
    if (!rtp_is_plainly_rtp(payload.captured))
        rtp_demux(&payload);
    return rtp_elements_of(payload.captured);
}

bool extension_rewrite(struct extension_clocks *clocks, const struct datagram *datagram,
                       struct rtp_arrival *arrival) {
    if (!arrival->owner || arrival->flags & RTP_ARRIVAL_DUPLICATE)
        return true;
    struct extension_clock *clock = hash_index_find(
        &clocks->by_owner, hash_of(clocks, arrival->owner), has_owner, arrival->owner);
    if (clock && clock->chosen)
        clock->strays++;
    struct rtp_elements elements = datagram ? elements_of(datagram) : (struct rtp_elements){0};
    for (struct rtp_element element; rtp_elements_next(&elements, &element);) {
        if (element.data.size != STAMP_BYTES)
            continue;
        if (!clock)
            clock = add_clock(clocks, arrival->owner);
        if (!clock)
            return false;
        take_element(clocks, clock, &element, arrival);
    }
    if (clock)
        rewrite(clock, arrival);
    return true;
}

void extension_forget(struct extension_clocks *clocks, const void *owner) {
    uint32_t hash = hash_of(clocks, owner);
    struct extension_clock *clock = hash_index_find(&clocks->by_owner, hash, has_owner, owner);
    if (clock)
        hash_index_remove(&clocks->by_owner, hash, clock);
    free(clock);
}

void extension_free(struct extension_clocks *clocks) {
    for (size_t i = 0; clocks->by_owner.slots && i <= clocks->by_owner.mask; i++)
        free(clocks->by_owner.slots[i].entry);
    hash_index_free(&clocks->by_owner);
}
