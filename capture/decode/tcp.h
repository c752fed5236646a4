// Puts the segments of those TCP connections in order that may carry signalling or media. Each
// direction is a connection of its own.
#ifndef CAPTURE_DECODE_TCP_H
#define CAPTURE_DECODE_TCP_H

#include "base/age_list.h"
#include "base/hash_index.h"
#include "capture/decode/splitter.h"

enum {
    TCP_MAX_CONNECTIONS = 1 << 15, // of each standing
    TCP_MAX_HELD_BYTES = 32 << 20,
    TCP_MAX_EARLY_SEGMENTS = 256, // of one connection, behind a gap
    TCP_GAP_EXPIRY_S = 2,
    TCP_TENTATIVE_EXPIRY_S = 30,
    TCP_ESTABLISHED_EXPIRY_S = 600,
};

// Each standing has its own limit, so that a flood of strangers cannot push out a call.
enum tcp_standing {
    TCP_STANDING_TENTATIVE, // has given no message yet
    TCP_STANDING_ESTABLISHED,
    TCP_STANDING_GAP, // waits for a missing segment
    TCP_STANDINGS
};

struct tcp_table {
    struct hash_index index;
    struct age_list by_age[TCP_STANDINGS];
    size_t held_bytes;
};

// False if the segment is of no interest, and so has not been counted as traffic.
bool tcp_take(struct decoder *decoder, const struct flow *flow, struct tcp_segment segment);

void tcp_expire(struct decoder *decoder, int64_t now_ns);

// Stops waiting for missing segments.
void tcp_finish(struct decoder *decoder);

void tcp_clear(struct tcp_table *table);

#endif
