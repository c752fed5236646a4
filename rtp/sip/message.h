// The parts of a SIP message (RFC 3261, 7) that tell a call's course and tie media to it.
#ifndef RTP_SIP_MESSAGE_H
#define RTP_SIP_MESSAGE_H

#include "rtp/limits.h"
#include "rtp/report.h"
#include "rtp/sip/hep.h"
#include "rtp/sip/pattern.h"

enum {
    SIP_STATUS_RINGING = 180,
    SIP_STATUS_SUCCESS = 200,
    SIP_STATUS_REDIRECTION = 300,
    SIP_STATUS_FAILURE = 400,
    SIP_STATUS_TERMINATED = 487,
};

// Slices of the message; what it lacks is empty.
struct sip_message {
    int64_t time_ns;
    struct flow flow;    // inside HEP, the one that the proxy names
    unsigned status;     // 0 in a request
    uint32_t sequence;   // the last nine digits of the CSeq number
    uint32_t from_tag;   // a digest, which is 0 only without a tag
    uint32_t to_tag;     //
    bool cut;            // by the capture
    struct bytes method; // in a response, that of its request
    struct bytes reason;
    struct bytes call_id;
    struct bytes from;
    struct bytes to;
    struct bytes sdp;
};

// False unless the payload is SIP, or SIP inside HEP. hep is set in any case.
bool sip_message_read(struct sip_patterns *patterns, const struct datagram *datagram,
                      struct rtp_payload payload, struct sip_message *message,
                      enum hep_content *hep);

static inline bool sip_is_method(const struct sip_message *message, const char *method) {
    return sip_is_word(message->method, method);
}

// The Call-ID as patterns see it, and as much of it as reports keep.
void sip_call_id_text(const struct sip_message *message, char whole[RTP_MAX_SIP_HEADER_BYTES],
                      char kept[RTP_CALL_ID_BYTES]);

// A From or To value without its parameters: `Name <URI>`, or the URI alone.
void sip_party_text(struct sip_patterns *patterns, struct bytes value,
                    char text[RTP_MAX_SIP_HEADER_BYTES]);

#endif
