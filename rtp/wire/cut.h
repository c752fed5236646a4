// Joined datagrams that the capture cut before their next header. Only the first packet shows, so
// the rest are inferred from the datagram's length and the number that comes after it.
#ifndef RTP_WIRE_CUT_H
#define RTP_WIRE_CUT_H

#include "rtp/wire/packet.h"

// Sizes are those of UDP payloads. All zero is a source that has shown no cut datagram.
struct rtp_cut {
    // Some packet was at least so large: a datagram's size over the numbers up to the next. Loss
    // can only lower that quotient, so the greatest is kept.
    uint16_t packet_bytes;
    uint16_t open_bytes;  // of the latest datagram, if it was cut and larger than that
    uint8_t header_bytes; // of IP and UDP
    uint8_t payload_type; // of the open datagram
    uint8_t gaps : 3;     // in a row, after datagrams larger than packet_bytes
    uint8_t uneven : 2;   // above 0 while a recent one was no multiple of packet_bytes
    bool seen_alone : 1;  // a packet of packet_bytes
    bool trimmed : 1;     // the open datagram was counted as its first packet alone
    bool inferred : 1;    // any packet, ever
};

// Headers have shown the size of its packets.
static inline void rtp_cut_know(struct rtp_cut *cut, uint16_t packet_bytes) {
    cut->packet_bytes = packet_bytes;
    cut->seen_alone = true;
}

// The datagram that shows as first had this size, and next came after it.
void rtp_cut_learn(struct rtp_cut *cut, uint32_t size, const struct rtp_packet *first,
                   const struct rtp_packet *next);

// Whether gaps have followed large datagrams, but too few to rule out loss.
bool rtp_cut_in_doubt(const struct rtp_cut *cut);

// The packets in a datagram of this size, whose next came so many numbers later; 0 if none did.
uint32_t rtp_cut_count(const struct rtp_cut *cut, uint32_t size, int32_t step);

// Whether its packets are as large as only those of video are.
bool rtp_cut_suggests_video(const struct rtp_cut *cut);

#endif
