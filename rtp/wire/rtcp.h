// Reads compound RTCP packets: SR, RR and BYE (RFC 3550, 6), and XR VoIP metrics (RFC 3611, 4.7).
#ifndef RTP_WIRE_RTCP_H
#define RTP_WIRE_RTCP_H

#include "rtp/wire/packet.h"

enum {
    // Second bytes that RTCP may have (RFC 5761, 4).
    RTCP_LOWEST_TYPE = 192,
    RTCP_HIGHEST_TYPE = 223,
};

struct rtcp_report_block {
    uint32_t reporter_ssrc;
    uint32_t ssrc; // of the stream reported on
    double loss_share;
    int32_t lost;
    uint32_t highest_sequence; // extended
    uint32_t jitter_ticks;
    uint32_t sender_report_stamp; // LSR; 0 if the reporter has had no sender report
    int64_t sender_report_age_ns; // DLSR
};

// NAN for what the reporter marks as unavailable.
struct rtcp_voip_metrics {
    double loss_share;
    double discard_share;
    double round_trip_ms;
    double r_factor;
    double mos;
};

// Any function but report_block may be NULL.
struct rtcp_visitor {
    void *context;
    // stamp is the middle of the NTP time, as a report block echoes it.
    void (*sender_report)(void *context, uint32_t ssrc, uint32_t stamp);
    void (*report_block)(void *context, const struct rtcp_report_block *block);
    void (*voip_metrics)(void *context, uint32_t ssrc, const struct rtcp_voip_metrics *metrics);
    void (*bye)(void *context, uint32_t ssrc);
};

static inline bool rtcp_starts_part(struct bytes bytes) {
    uint8_t type = bytes_u8(bytes, 1);
    return bytes_u8(bytes, 0) >> RTP_VERSION_SHIFT == RTP_VERSION && type >= RTCP_LOWEST_TYPE &&
           type <= RTCP_HIGHEST_TYPE;
}

// The size that the first part of a compound packet claims. XR blocks state theirs the same way.
static inline size_t rtcp_part_bytes(struct bytes part) {
    return RTP_WORD_BYTES * (1 + (size_t)bytes_be16(part, 2));
}

// Readable in SRTCP too.
static inline uint32_t rtcp_sender_ssrc(struct bytes part) {
    return bytes_be32(part, RTP_WORD_BYTES);
}

// Whether its parts fill the datagram exactly. SRTCP, which encrypts all but the first eight bytes
// and appends a trailer, does not.
bool rtcp_is_in_clear(struct rtp_payload payload);

void rtcp_visit(struct bytes compound, const struct rtcp_visitor *visitor);

#endif
