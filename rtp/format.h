// What a payload type stands for.
#ifndef RTP_FORMAT_H
#define RTP_FORMAT_H

#include "rtp/report.h"

enum rtp_role {
    RTP_ROLE_UNDECIDED, // nothing declares it, and its packets have not yet told
    RTP_ROLE_MEDIA,     // the audio or video itself; its clock may be unknown
    RTP_ROLE_NOISE,     // comfort noise
    RTP_ROLE_EVENT,     // telephone events, whose timestamps stand still
    RTP_ROLE_REPAIR,    // retransmissions and error correction
    RTP_ROLE_COMPANION, // something else that travels beside the media
};

struct rtp_format {
    char name[RTP_CODEC_NAME_BYTES];
    uint32_t clock_hz; // 0 if unknown
    enum rtp_clock_source clock_source;
    enum rtp_media media;
    enum rtp_role role;
};

enum {
    RTP_EVENT_BYTES = 4, // RFC 4733, 2.3
    RTP_LONGEST_SRTP_TAG_BYTES = 16,
};

static inline bool rtp_format_fits_event(unsigned payload_bytes) {
    return payload_bytes >= RTP_EVENT_BYTES &&
           payload_bytes <= RTP_EVENT_BYTES + RTP_LONGEST_SRTP_TAG_BYTES;
}

// The assignment of RFC 3551, 6, or NULL.
const struct rtp_format *rtp_format_static(unsigned payload_type);

enum rtp_role rtp_format_role_of_name(const char *name);

#endif
