// A stream's delay samples until they are digested. They are most of a busy monitor's memory, so a
// packet that keeps the size and the interval of the one before takes one entry, and any other two.
#ifndef ESTIMATOR_SENDER_SAMPLE_LOG_H
#define ESTIMATOR_SENDER_SAMPLE_LOG_H

#include "base/time.h"
#include "estimator/sender/sample.h"
#include "rtp/arrival.h"

#include <stdbool.h>

// Packets sent closer together see the same queue, and would only crowd out the minimum's history.
#define LOG_LEAST_SPACING_NS (8 * NS_PER_MS)
// Within these spans a float holds a sample's times closely enough. No queue is that long either.
#define LOG_TRANSIT_SPAN_NS (4 * NS_PER_S)
#define LOG_SENDING_SPAN_NS (120 * NS_PER_S)

enum {
    LOG_TRANSIT_UNIT_NS = 4,
    LOG_SHORT_ENTRIES = DELAY_SEGMENT_SAMPLES + 24, // serves a stream that loses a few packets
    LOG_LONG_ENTRIES = 2 * DELAY_SEGMENT_SAMPLES,   // serves any
};

struct __attribute__((packed)) logged_sample {
    int32_t transit; // in LOG_TRANSIT_UNIT_NS, doubled; odd if a spacing follows
    uint8_t flags;   // these two as in struct delay_sample
    uint8_t weight;
};

// It holds for the sample before it, and until the next spacing.
struct __attribute__((packed)) logged_spacing {
    int32_t step_us; // from one sending to the next
    uint16_t ip_bytes;
};

union log_entry {
    struct logged_sample sample;
    struct logged_spacing spacing;
};

// Samples count their times from the origin. All zero is a log that is not open.
struct sample_log {
    union log_entry *entries; // the caller's
    int64_t origin_sent_ns;
    int64_t origin_transit_ns;
    int32_t sent_us; // of the latest sample
    struct logged_spacing spacing;
    uint16_t count;
    uint16_t used_entries;
    bool is_long;
    bool origin_lost; // the next sample cannot be compared with the last
};

static inline bool logged_spacing_follows(struct logged_sample sample) {
    return (sample.transit & 1) != 0;
}

static inline int64_t logged_transit_ns(struct logged_sample sample) {
    return (int64_t)(sample.transit & ~1) * (LOG_TRANSIT_UNIT_NS / 2);
}

// Unsigned, because a sender chooses its timestamps and so can make any difference overflow.
static inline int64_t sample_log_difference_ns(int64_t a_ns, int64_t b_ns) {
    return (int64_t)((uint64_t)a_ns - (uint64_t)b_ns);
}

// Whether -span < value < span, in one comparison.
static inline bool sample_log_within(int64_t value, int64_t span) {
    return (uint64_t)value + (uint64_t)(span - 1) < (uint64_t)(2 * span - 1);
}

static inline int64_t sample_log_sent_ns(const struct sample_log *log,
                                         const struct rtp_arrival *arrival) {
    return sample_log_difference_ns(sample_log_difference_ns(arrival->time_ns, arrival->transit_ns),
                                    log->origin_sent_ns);
}

static inline bool sample_log_continues(const struct sample_log *log,
                                        const struct rtp_arrival *arrival) {
    return !log->origin_lost && !(arrival->flags & RTP_ARRIVAL_NEW_ORIGIN) &&
           sample_log_within(sample_log_sent_ns(log, arrival), LOG_SENDING_SPAN_NS) &&
           sample_log_within(sample_log_difference_ns(arrival->transit_ns, log->origin_transit_ns),
                             LOG_TRANSIT_SPAN_NS);
}

static inline bool sample_log_is_full(const struct sample_log *log) {
    return log->count == DELAY_SEGMENT_SAMPLES;
}

static inline bool sample_log_is_too_short(const struct sample_log *log) {
    return log->used_entries > LOG_SHORT_ENTRIES - 2 && !log->is_long;
}

// Whether sample_log_record can take this arrival as things stand.
static inline bool sample_log_takes(const struct sample_log *log,
                                    const struct rtp_arrival *arrival) {
    return log->entries && !sample_log_is_full(log) && !sample_log_is_too_short(log) &&
           sample_log_continues(log, arrival);
}

static inline struct logged_sample *sample_log_append(struct sample_log *log, int64_t transit_ns,
                                                      unsigned flags,
                                                      struct logged_spacing spacing) {
    union log_entry *entry = &log->entries[log->used_entries];
    bool changes =
        spacing.step_us != log->spacing.step_us || spacing.ip_bytes != log->spacing.ip_bytes;
    entry->sample = (struct logged_sample){
        (int32_t)(transit_ns / LOG_TRANSIT_UNIT_NS * 2 + changes), (uint8_t)flags, 0};
    if (changes)
        entry[1].spacing = log->spacing = spacing;
    log->used_entries = (uint16_t)(log->used_entries + 1 + changes);
    log->count++;
    log->sent_us += spacing.step_us;
    return &entry->sample;
}

// The new sample, with these flags and a weight of 0; NULL if the arrival follows the last one too
// closely.
static inline struct logged_sample *
sample_log_record(struct sample_log *log, const struct rtp_arrival *arrival, unsigned flags) {
    int64_t step_us = (sample_log_sent_ns(log, arrival) + NS_PER_US / 2) / NS_PER_US - log->sent_us;
    if (sample_log_within(step_us, LOG_LEAST_SPACING_NS / NS_PER_US))
        return NULL;
    flags |= (arrival->flags & RTP_ARRIVAL_TALKSPURT ? DELAY_SAMPLE_TALKSPURT : 0) |
             (arrival->lost_change > 0 ? DELAY_SAMPLE_AFTER_LOSS : 0);
    uint16_t ip_bytes = (uint16_t)(arrival->ip_bytes < UINT16_MAX ? arrival->ip_bytes : UINT16_MAX);
    return sample_log_append(log, arrival->transit_ns - log->origin_transit_ns, flags,
                             (struct logged_spacing){(int32_t)step_us, ip_bytes});
}

// When a packet of the origin's times would arrive.
static inline int64_t sample_log_origin_ns(const struct sample_log *log) {
    return (int64_t)((uint64_t)log->origin_sent_ns + (uint64_t)log->origin_transit_ns);
}

// Gives an empty log an origin just before this arrival.
void sample_log_restart(struct sample_log *log, const struct rtp_arrival *arrival);

// Moves it into room for LOG_LONG_ENTRIES.
void sample_log_lengthen(struct sample_log *log, union log_entry *entries);

// Writes all of its samples.
void sample_log_read(const struct sample_log *log, struct delay_sample *samples);

// Forgets the first so many, at least one. The last of them becomes the origin.
void sample_log_drop(struct sample_log *log, size_t count);

#endif
