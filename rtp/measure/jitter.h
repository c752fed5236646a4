// The interarrival jitter of RFC 3550, 6.4.1, in floating point.
#ifndef RTP_MEASURE_JITTER_H
#define RTP_MEASURE_JITTER_H

#include "rtp/wire/packet.h"

#include <math.h>

#define RTP_JITTER_GAIN (1.0 / 16)

struct rtp_jitter {
    int64_t time_ns; // of the packet that the next step starts from
    uint32_t timestamp;
    bool started;
    uint64_t steps;
    double now_ns;
    double sum_ns;
    double max_ns;
};

// The RFC's D: by how much more than its predecessor the packet was delayed.
static inline double rtp_jitter_difference_ns(const struct rtp_jitter *jitter,
                                              const struct rtp_packet *packet, double ns_per_tick) {
    return (double)(packet->time_ns - jitter->time_ns) -
           rtp_timestamp_step(jitter->timestamp, packet->timestamp) * ns_per_tick;
}

static inline void rtp_jitter_step(struct rtp_jitter *jitter, double difference_ns) {
    // A perfect stream would otherwise decay into subnormal numbers, which are slow.
    const double tiny_ns = 1e-30;
    double now_ns =
        (jitter->now_ns * (1 - RTP_JITTER_GAIN) + tiny_ns) + fabs(difference_ns) * RTP_JITTER_GAIN;
    jitter->now_ns = now_ns;
    jitter->sum_ns += now_ns;
    jitter->max_ns = now_ns > jitter->max_ns ? now_ns : jitter->max_ns;
    jitter->steps++;
}

static inline void rtp_jitter_move_to(struct rtp_jitter *jitter, const struct rtp_packet *packet) {
    jitter->time_ns = packet->time_ns;
    jitter->timestamp = packet->timestamp;
}

#endif
