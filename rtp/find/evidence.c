#include "rtp/find/evidence.h"

#include "base/time.h"
#include "rtp/format.h"
#include "rtp/limits.h"

#include <math.h>
#include <stdlib.h>

enum {
    PERFECT_STEP = 3,
    FAIR_STEP = 2,
    WEAK_STEP = 1,
    NEUTRAL_STEP = 0,
    FALSE_STEP = -PERFECT_STEP,

    NEAR_SEQUENCE_STEP = 8,
    // Below 256, by which a little-endian counter would seem to step.
    FAR_SEQUENCE_STEP = 200,
    // Professional audio sends as few as six samples in a packet. Less is a second counter.
    LEAST_TICKS_PER_PACKET = 4,
    TRANSPORT_STREAM_TYPE = 33,
    TRANSPORT_PACKET_BYTES = 188,
};

// Media time may run this far ahead of arrival time, at up to this clock rate.
static const double LEAD_S = 2;
static const double FASTEST_CLOCK_HZ = 1e6;

static int evidence_of_same_timestamp(const struct rtp_packet *next, int32_t sequence_step) {
    const struct rtp_format *format = rtp_format_static(next->payload_type);
    if (abs(sequence_step) > NEAR_SEQUENCE_STEP || (format && format->media == RTP_MEDIA_AUDIO))
        return NEUTRAL_STEP;
    return next->payload_bytes == RTP_EVENT_BYTES ? FAIR_STEP : WEAK_STEP;
}

// MPEG-TS (RFC 2250, 2) shows by its size, and some servers stamp it in milliseconds.
static bool is_transport_stream(const struct rtp_packet *packet) {
    return packet->payload_type == TRANSPORT_STREAM_TYPE && packet->payload_bytes > 0 &&
           packet->payload_bytes % TRANSPORT_PACKET_BYTES == 0;
}

static double most_ticks(const struct rtp_packet *previous, const struct rtp_packet *next) {
    return (fabs(ns_to_s(next->time_ns - previous->time_ns)) + LEAD_S) * FASTEST_CLOCK_HZ;
}

bool rtp_evidence_may_follow(const struct rtp_packet *previous, const struct rtp_packet *next) {
    int32_t sequence_step = rtp_sequence_step(previous->sequence, next->sequence);
    double ticks = rtp_timestamp_step(previous->timestamp, next->timestamp);
    // In minutes, the numbers can go more than half way round.
    bool advances = sequence_step > 0 || (sequence_step < 0 && next->time_ns - previous->time_ns >
                                                                   RTP_CANDIDATE_IDLE_NS);
    return sequence_step == 1 ||
           (advances && !next->overlong_header && ticks > 0 && ticks <= most_ticks(previous, next));
}

int rtp_evidence_of_step(const struct rtp_packet *previous, const struct rtp_packet *next) {
    int32_t sequence_step = rtp_sequence_step(previous->sequence, next->sequence);
    double ticks = rtp_timestamp_step(previous->timestamp, next->timestamp);
    if (next->overlong_header || abs(sequence_step) > FAR_SEQUENCE_STEP ||
        fabs(ticks) > most_ticks(previous, next))
        return FALSE_STEP;
    if (sequence_step == 0)
        return ticks == 0 ? NEUTRAL_STEP : FALSE_STEP;
    if (next->payload_type != previous->payload_type)
        return sequence_step == 1 && fabs(ticks) >= LEAST_TICKS_PER_PACKET ? WEAK_STEP
                                                                           : NEUTRAL_STEP;
    if (ticks == 0)
        return evidence_of_same_timestamp(next, sequence_step);
    if (ticks / sequence_step < LEAST_TICKS_PER_PACKET &&
        !(ticks / sequence_step > 0 && is_transport_stream(next)))
        return NEUTRAL_STEP;
    if (sequence_step == 1)
        return PERFECT_STEP;
    return abs(sequence_step) <= NEAR_SEQUENCE_STEP ? FAIR_STEP : WEAK_STEP;
}
