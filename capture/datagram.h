// What capture/ hands on: a transport payload with a time, out of all its link layers and tunnels.
#ifndef CAPTURE_DATAGRAM_H
#define CAPTURE_DATAGRAM_H

#include "capture/address.h"

#include <stdint.h>

enum datagram_kind {
    DATAGRAM_UDP,
    // One whole message cut from a TCP connection: a SIP, RTSP or STUN message, or the content of
    // an RFC 4571, RTSP-interleaved or TURN ChannelData frame.
    DATAGRAM_TCP_MESSAGE,
    // Any other IP packet. It has no payload here, and counts only as traffic.
    DATAGRAM_OTHER,
};

struct flow {
    struct address src;
    struct address dst;
    uint16_t sport;
    uint16_t dport;
};

struct datagram {
    int64_t time_ns;
    const uint8_t *payload;
    struct flow flow;        // from the innermost headers
    uint32_t captured_bytes; // readable at payload
    uint32_t declared_bytes; // the payload's length on the wire; more if the capture cut it
    uint32_t ip_bytes;       // what it took on the wire, from the innermost IP header on
    enum datagram_kind kind;
    uint8_t dscp; // the code point of the innermost IP header
    // Packets that the file says were dropped since the datagram before. The highest is any number.
    uint16_t dropped_before;
};

static inline struct flow flow_reversed(const struct flow *flow) {
    return (struct flow){flow->dst, flow->src, flow->dport, flow->sport};
}

static inline bool flow_equal(const struct flow *a, const struct flow *b) {
    return memcmp(a, b, sizeof *a) == 0;
}

#endif
