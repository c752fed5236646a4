// The RTP header (RFC 3550, 5.1), reduced to what measuring needs.
#ifndef RTP_WIRE_PACKET_H
#define RTP_WIRE_PACKET_H

#include "base/bytes.h"

enum {
    RTP_HEADER_BYTES = 12,
    RTP_VERSION = 2,
    RTP_VERSION_SHIFT = 6,
    RTP_EXTENSION_BIT = 0x10,
    RTP_CSRC_COUNT_MASK = 0x0f,
    RTP_MARKER_BIT = 0x80,
    RTP_WORD_BYTES = 4,
};

struct rtp_packet {
    int64_t time_ns;
    uint32_t timestamp;
    uint32_t ip_bytes;
    uint32_t serial; // see rtp_arrival
    uint16_t sequence;
    uint16_t payload_bytes; // with padding and any SRTP tag, which cannot be told from it
    uint16_t unsent;        // of the numbers skipped before it; parsing leaves it alone
    uint8_t payload_type;
    uint8_t dscp;
    bool marker;
    bool extended;
    bool overlong_header; // its own length fields point beyond the datagram
    bool seen_as_other;   // it went to the observer as other traffic
};

// A transport payload, which the capture may have cut short.
struct rtp_payload {
    struct bytes captured;
    size_t declared_bytes;
};

// Fills what the header tells, and returns the SSRC.
__attribute__((always_inline)) static inline uint32_t rtp_packet_parse(struct rtp_payload payload,
                                                                       struct rtp_packet *packet) {
    struct bytes bytes = payload.captured;
    uint8_t first = bytes_u8(bytes, 0);
    uint8_t second = bytes_u8(bytes, 1);
    uint32_t ssrc = bytes_be32(bytes, 8);
    uint32_t timestamp = bytes_be32(bytes, 4);
    uint16_t sequence = bytes_be16(bytes, 2);
    size_t header_bytes = RTP_HEADER_BYTES + (size_t)RTP_WORD_BYTES * (first & RTP_CSRC_COUNT_MASK);
    if (first & RTP_EXTENSION_BIT)
        header_bytes += RTP_WORD_BYTES * (1 + (size_t)bytes_be16(bytes, header_bytes + 2));
    bool overlong = header_bytes > payload.declared_bytes;
    packet->timestamp = timestamp;
    packet->sequence = sequence;
    packet->payload_bytes = overlong ? 0 : (uint16_t)(payload.declared_bytes - header_bytes);
    packet->payload_type = second & (RTP_MARKER_BIT - 1);
    packet->marker = second & RTP_MARKER_BIT;
    packet->extended = first & RTP_EXTENSION_BIT;
    packet->overlong_header = overlong;
    packet->seen_as_other = false;
    return ssrc;
}

// The shorter way from one value of a wrapping counter to another.
static inline int32_t rtp_timestamp_step(uint32_t from, uint32_t to) {
    return (int32_t)(to - from);
}

static inline int32_t rtp_sequence_step(uint16_t from, uint16_t to) {
    return (int16_t)(uint16_t)(to - from);
}

#endif
