#include "estimator/sender/sample_log.h"

// Its sample and spacing are those that it has read last.
struct log_reader {
    const union log_entry *next;
    struct logged_sample sample;
    struct logged_spacing spacing;
    int32_t sent_us;
};

static inline void read_next(struct log_reader *reader) {
    reader->sample = reader->next++->sample;
    if (logged_spacing_follows(reader->sample))
        reader->spacing = reader->next++->spacing;
    reader->sent_us += reader->spacing.step_us;
}

static void empty(struct sample_log *log) {
    log->sent_us = 0;
    log->spacing = (struct logged_spacing){0};
    log->count = log->used_entries = 0;
}

void sample_log_restart(struct sample_log *log, const struct rtp_arrival *arrival) {
    empty(log);
    log->origin_lost = false;
    log->origin_transit_ns = arrival->transit_ns;
    log->origin_sent_ns =
        sample_log_difference_ns(arrival->time_ns - LOG_LEAST_SPACING_NS, arrival->transit_ns);
}

void sample_log_lengthen(struct sample_log *log, union log_entry *entries) {
    memcpy(entries, log->entries, log->used_entries * sizeof *entries);
    log->entries = entries;
    log->is_long = true;
}

void sample_log_read(const struct sample_log *log, struct delay_sample *samples) {
    const float s_per_ns = 1.0F / (float)NS_PER_S;
    struct log_reader reader = {log->entries};
    for (size_t i = 0, count = log->count; i < count; i++) {
        read_next(&reader);
        int64_t transit_ns = logged_transit_ns(reader.sample);
        samples[i] =
            (struct delay_sample){(float)(reader.sent_us * NS_PER_US + transit_ns) * s_per_ns,
                                  (float)transit_ns * s_per_ns, reader.spacing.ip_bytes,
                                  reader.sample.flags, reader.sample.weight};
    }
}

// The first sample of a log has a spacing, so writing the kept ones anew never overtakes reading
// them.
void sample_log_drop(struct sample_log *log, size_t count) {
    struct log_reader reader = {log->entries};
    for (size_t i = 0; i < count; i++)
        read_next(&reader);
    int64_t moved_ns = logged_transit_ns(reader.sample);
    log->origin_sent_ns =
        sample_log_difference_ns(log->origin_sent_ns, -reader.sent_us * NS_PER_US);
    log->origin_transit_ns = sample_log_difference_ns(log->origin_transit_ns, -moved_ns);
    size_t kept = log->count - count;
    for (empty(log); log->count < kept;) {
        read_next(&reader);
        int64_t transit_ns = logged_transit_ns(reader.sample) - moved_ns;
        if (!sample_log_within(transit_ns, LOG_TRANSIT_SPAN_NS))
            transit_ns = transit_ns < 0 ? -LOG_TRANSIT_SPAN_NS : LOG_TRANSIT_SPAN_NS;
        sample_log_append(log, transit_ns, reader.sample.flags, reader.spacing)->weight =
            reader.sample.weight;
    }
}
