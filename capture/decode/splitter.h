// Cuts one direction of a TCP connection into messages, given its segments in order.
#ifndef CAPTURE_DECODE_SPLITTER_H
#define CAPTURE_DECODE_SPLITTER_H

#include "base/buffer.h"
#include "capture/datagram.h"

struct decoder;

struct tcp_segment {
    int64_t time_ns;
    struct bytes data;
    uint32_t missing_bytes; // after data, cut by the capture
    uint32_t ip_bytes;
    uint32_t sequence;
    bool opens; // SYN
    uint8_t dscp;
};

struct splitter {
    struct flow flow;
    uint8_t dscp;               // of the latest segment
    bool aligned;               // pending is known to begin with a message
    struct byte_buffer pending; // else it is the latest bytes, in which to look for a start
    size_t needed_bytes;        // in pending, before another look is worth it
    size_t searched_bytes;      // of pending text, for the end of its headers
    size_t unframed_bytes;      // since the last message, in which none began
    size_t unbilled_bytes;      // of IP, that no datagram has accounted for yet
    uint64_t messages;
};

// Whether a segment of an unknown connection is worth a splitter.
bool splitter_is_promising(const struct flow *flow, struct bytes data);

// The segment's data must last as long as the batch.
void splitter_take(struct splitter *splitter, struct decoder *decoder,
                   const struct tcp_segment *segment);

// Bytes were lost before the next segment.
void splitter_lose_place(struct splitter *splitter);

// It has looked for long enough: this connection carries something else.
bool splitter_has_given_up(const struct splitter *splitter);

#endif
