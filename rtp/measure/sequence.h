// Loss, duplicates and reordering, from sequence numbers. It keeps the gaps rather than a bitmap of
// what came, so that a packet in order touches two words.
#ifndef RTP_MEASURE_SEQUENCE_H
#define RTP_MEASURE_SEQUENCE_H

#include "rtp/limits.h"
#include "rtp/wire/packet.h"

enum rtp_order {
    RTP_ORDER_NEWEST,
    RTP_ORDER_LATE,
    RTP_ORDER_DUPLICATE,
};

// What helps to tell an outage from a restart, and a late packet from either.
struct rtp_pace {
    double clock_hz;   // 0 if unknown
    double interval_s; // between packets, when the sender is active
    double silence_s;  // since the last arrival
    bool video;
    uint16_t unsent; // at most so many numbers ran on while the sender sent nothing in this stream
};

struct rtp_gap {
    uint32_t first; // the low bits of an extended sequence number
    uint16_t count;
    uint16_t unsent; // numbers just before it, any of which may be the one that is missing
};

struct rtp_sequence {
    int64_t highest;            // extended, within the run since the last restart
    uint32_t highest_timestamp; // of the newest media packet
    uint32_t gap_count;

    int64_t lowest;
    uint64_t lost;
    uint64_t duplicates;
    uint64_t reordered;
    uint64_t restarts;
    uint64_t skipped; // by the sender, in steps so small that RFC 3550, A.1 takes them for loss
    uint64_t closed_gaps;
    uint64_t longest_closed_gap;
    struct rtp_gap *gaps; // oldest first, in the caller's room for RTP_MAX_GAPS
};

// Makes this packet the next one in order.
void rtp_sequence_start(struct rtp_sequence *sequence, const struct rtp_packet *packet,
                        struct rtp_gap *gaps);

// True, and counted, if the packet is the next in order.
static inline bool rtp_sequence_take_next(struct rtp_sequence *sequence,
                                          const struct rtp_packet *packet) {
    if (packet->sequence != (uint16_t)(sequence->highest + 1))
        return false;
    sequence->highest++;
    return true;
}

// Counts any packet that rtp_sequence_take_next did not.
enum rtp_order rtp_sequence_take_other(struct rtp_sequence *sequence,
                                       const struct rtp_packet *packet,
                                       const struct rtp_pace *pace);

// Another source that shares the counter has carried this number. True if it had been lost.
bool rtp_sequence_lend(struct rtp_sequence *sequence, uint16_t number);

static inline uint64_t rtp_sequence_bursts(const struct rtp_sequence *sequence) {
    return sequence->closed_gaps + sequence->gap_count;
}

// In the gaps above this extended number.
uint64_t rtp_sequence_lost_after(const struct rtp_sequence *sequence, int64_t number);

uint64_t rtp_sequence_longest_burst(const struct rtp_sequence *sequence);

#endif
