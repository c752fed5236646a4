// Tells apart the protocols that share a media port (RFC 7983), and takes off the wrappers of TURN
// and Zoom.
#ifndef RTP_WIRE_DEMUX_H
#define RTP_WIRE_DEMUX_H

#include "rtp/wire/rtcp.h"

enum {
    TURN_CHANNEL_HEADER_BYTES = 4
};

enum rtp_protocol {
    RTP_PROTOCOL_RTP, // by its form; only a run of such packets proves it
    RTP_PROTOCOL_RTCP,
    RTP_PROTOCOL_STUN,
    RTP_PROTOCOL_DTLS,
    RTP_PROTOCOL_ZRTP,
    RTP_PROTOCOL_TEXT, // may be SIP
    RTP_PROTOCOL_OTHER,
};

// A quick test that nearly every RTP packet passes, and nothing that rtp_demux calls otherwise.
static inline bool rtp_is_plainly_rtp(struct bytes captured) {
    return bytes_has(captured, RTP_HEADER_BYTES) &&
           bytes_u8(captured, 0) >> RTP_VERSION_SHIFT == RTP_VERSION && !rtcp_starts_part(captured);
}

// The size of each TURN channel message, if GRO or UDP GSO has joined several with RTP; else 0.
size_t rtp_joined_channel_bytes(struct rtp_payload payload);

// Narrows payload to what a TURN channel message or indication, or Zoom's header, carries.
enum rtp_protocol rtp_demux(struct rtp_payload *payload);

#endif
