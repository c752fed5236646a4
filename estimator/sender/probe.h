// A stream in use as a probe of its path: it collects delays, and turns them into waits a
// segment at a time.
#ifndef ESTIMATOR_SENDER_PROBE_H
#define ESTIMATOR_SENDER_PROBE_H

#include "estimator/sender/lateness.h"
#include "estimator/sender/minimum_delay.h"
#include "estimator/sender/sample_log.h"
#include "estimator/sender/wait_counts.h"

enum {
    PROBE_MOST_SHIFTS = 4
};

// A shift of the minimum delay that neither a silence nor a captured packet accounts for.
struct probe_shift {
    int64_t time_ns;
    float height_s;
    uint16_t ip_bytes; // of the stream's own packet
};

// What digests add up. All zero is nothing.
struct probe_findings {
    struct wait_counts waits;
    struct probe_shift shifts[PROBE_MOST_SHIFTS];
    size_t shift_count;
};

// What stays untouched between digests.
struct probe_store {
    struct minimum_delay minimum;
    struct sender sender;
    enum send_times given_send_times; // by the arrivals themselves
    struct probe_findings *findings;  // the caller's, and needed only to digest
};

// All zero is a probe that is not open.
struct probe {
    struct sample_log log; // all that a packet touches
    struct probe_store *store;
};

// What a digest is lent.
struct probe_digestion {
    float link_s_per_byte; // at which packets leave back to back; 0 if that cannot be told
    struct tick_scratch *scratch;
};

// The caller owns the store, and the room for LOG_SHORT_ENTRIES.
void probe_open(struct probe *probe, struct probe_store *store, union log_entry *entries,
                const struct bottleneck *link);

// For an arrival that does not continue the samples so far. It digests them all.
void probe_restart(struct probe *probe, const struct rtp_arrival *arrival,
                   struct probe_digestion digestion);

// Adds the samples to the waits. Unless they are the last, some may be kept for the next time, but
// never so many that the log stays full.
void probe_digest(struct probe *probe, bool last, struct probe_digestion digestion);

static inline bool probe_sender_polls(const struct probe *probe) {
    return probe->store->sender.ticks.states > 0;
}

// Whether it has samples enough to follow a tick in, or to seek one for the first time.
bool probe_is_worth_studying(const struct probe *probe);

// Looks for the sender's tick in the samples so far, and leaves them as they are. The digest then
// need only follow a tick that was found.
void probe_seek_tick(struct probe *probe, struct tick_scratch *scratch);

#endif
