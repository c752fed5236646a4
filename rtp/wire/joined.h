// Datagrams that GRO or UDP GSO has joined: packets of one size back to back, of which the last may
// be shorter. A capture does not record that size, so the headers have to show it.
#ifndef RTP_WIRE_JOINED_H
#define RTP_WIRE_JOINED_H

#include "rtp/wire/packet.h"

// The size of each packet, if the second is of this SSRC and soon follows this number; else 0.
size_t rtp_joined_packet_bytes(struct bytes datagram, uint32_t ssrc, uint16_t sequence);

#endif
