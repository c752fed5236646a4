// A stream in use as a probe of its path: it collects delays, and turns them into waits a
// segment at a time.
#ifndef ESTIMATOR_SENDER_PROBE_H
#define ESTIMATOR_SENDER_PROBE_H

#include "base/time.h"
#include "estimator/sender/lateness.h"
#include "estimator/sender/minimum_delay.h"
#include "estimator/sender/wait_counts.h"
#include "rtp/arrival.h"

// Packets sent closer together see the same queue, and would only crowd out the floor's history.
#define PROBE_LEAST_SPACING_NS (8 * NS_PER_MS)
// Within these spans a float holds a sample's times closely enough. No queue is that long either.
#define PROBE_TRANSIT_SPAN_NS (4 * NS_PER_S)
#define PROBE_SEGMENT_SPAN_NS (120 * NS_PER_S)

enum {
    PROBE_MOST_SHIFTS = 4
};

// A shift of the minimum delay that neither a silence nor a captured packet accounts for.
struct probe_shift {
    int64_t time_ns;
    float height_s;
    uint16_t ip_bytes; // of the stream's own packet
};

// What a probe is told of its path. It is read at each digest.
struct probe_link {
    struct bottleneck bottleneck;
    float s_per_byte; // at which packets leave back to back; 0 if that cannot be told
};

// The fields stay untouched between digests, apart from the next free sample.
struct probe_store {
    struct delay_sample samples[DELAY_SEGMENT_SAMPLES];
    struct minimum_delay minimum;
    struct sender sender;
    enum send_times given_send_times; // by the arrivals themselves
    const struct probe_link *link;

    // Since the caller last cleared them.
    struct wait_counts waits;
    struct probe_shift shifts[PROBE_MOST_SHIFTS];
    size_t shift_count;
};

// What each packet touches. All zero is a probe that is not open.
struct probe {
    struct probe_store *store;
    int64_t origin_ns;
    int64_t origin_transit_ns;
    int64_t last_sent_ns;
    uint16_t count;
    bool origin_lost; // the next sample cannot be compared with the last
};

// The caller owns the store.
void probe_open(struct probe *probe, struct probe_store *store, const struct probe_link *link);

// Unsigned, because a sender chooses its timestamps and so can make any difference overflow.
static inline int64_t probe_difference_ns(int64_t a_ns, int64_t b_ns) {
    return (int64_t)((uint64_t)a_ns - (uint64_t)b_ns);
}

// Whether -span_ns < value_ns < span_ns, in one comparison.
static inline bool probe_within(int64_t value_ns, int64_t span_ns) {
    return (uint64_t)value_ns + (uint64_t)(span_ns - 1) < (uint64_t)(2 * span_ns - 1);
}

static inline bool probe_continues(const struct probe *probe, const struct rtp_arrival *arrival) {
    return !probe->origin_lost && !(arrival->flags & RTP_ARRIVAL_NEW_ORIGIN) &&
           probe_within(arrival->time_ns - probe->origin_ns, PROBE_SEGMENT_SPAN_NS) &&
           probe_within(probe_difference_ns(arrival->transit_ns, probe->origin_transit_ns),
                        PROBE_TRANSIT_SPAN_NS);
}

// Whether probe_record can take this arrival as things stand.
static inline bool probe_has_room(const struct probe *probe, const struct rtp_arrival *arrival) {
    return probe->count < DELAY_SEGMENT_SAMPLES && probe_continues(probe, arrival);
}

// The new sample, with a weight of 0; NULL if the arrival follows the last one too closely.
static inline struct delay_sample *probe_record(struct probe *probe,
                                                const struct rtp_arrival *arrival) {
    int64_t sent_ns = probe_difference_ns(arrival->time_ns, arrival->transit_ns);
    if (probe_within(probe_difference_ns(sent_ns, probe->last_sent_ns), PROBE_LEAST_SPACING_NS))
        return NULL;
    probe->last_sent_ns = sent_ns;
    const float s_per_ns = 1.0F / (float)NS_PER_S;
    struct delay_sample *sample = &probe->store->samples[probe->count++];
    *sample = (struct delay_sample){
        .time_s = (float)(arrival->time_ns - probe->origin_ns) * s_per_ns,
        .transit_s = (float)(arrival->transit_ns - probe->origin_transit_ns) * s_per_ns,
        .ip_bytes = (uint16_t)(arrival->ip_bytes < UINT16_MAX ? arrival->ip_bytes : UINT16_MAX),
        .flags = (uint8_t)((arrival->flags & RTP_ARRIVAL_TALKSPURT ? DELAY_SAMPLE_TALKSPURT : 0) |
                           (arrival->lost_change > 0 ? DELAY_SAMPLE_AFTER_LOSS : 0)),
    };
    return sample;
}

// For an arrival that finds no room. Moves the samples.
void probe_make_room(struct probe *probe, const struct rtp_arrival *arrival,
                     struct tick_scratch *scratch);

// Adds the samples to the waits. Unless they are the last, some may be kept for the next time.
void probe_digest(struct probe *probe, bool last, struct tick_scratch *scratch);

#endif
