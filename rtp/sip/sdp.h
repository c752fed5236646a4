// The RTP media of a session description (RFC 8866), one after another.
#ifndef RTP_SIP_SDP_H
#define RTP_SIP_SDP_H

#include "rtp/format.h"
#include "rtp/limits.h"
#include "rtp/sip/pattern.h"

struct sdp_endpoint {
    struct address address;
    uint16_t port;
};

struct sdp_format {
    struct rtp_format format;
    unsigned payload_type;
};

// The directions that a description rules out for its author, as when a call is on hold.
enum sdp_refusal {
    SDP_SENDS_NOT = 1 << 0,
    SDP_RECEIVES_NOT = 1 << 1,
};

struct sdp_media {
    enum rtp_media kind;
    uint16_t port;
    unsigned refusals;
    unsigned send_time_id; // of the abs-send-time header extension, or 0
    // Where it is to be received: the connection address, if any, then ICE's candidates.
    struct sdp_endpoint endpoints[RTP_MAX_MEDIA_ADDRESSES];
    size_t endpoint_count;
    struct sdp_format formats[RTP_MAX_MEDIA_FORMATS];
    size_t format_count;
};

struct sdp_reader {
    struct sip_patterns *patterns;
    struct bytes rest;
    struct bytes sections; // from the first media line on
    struct bytes session_connection;
    unsigned session_refusals;
    unsigned session_send_time_id;
};

struct sdp_reader sdp_reader_start(struct sip_patterns *patterns, struct bytes description);

// False at the end. Media that is refused, or is not RTP, is passed over.
bool sdp_next_media(struct sdp_reader *reader, struct sdp_media *media);

#endif
