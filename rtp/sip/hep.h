// HEP version 3, in which a proxy mirrors the SIP that it sends and receives.
#ifndef RTP_SIP_HEP_H
#define RTP_SIP_HEP_H

#include "capture/datagram.h"
#include "rtp/wire/packet.h"

enum hep_content {
    HEP_ABSENT, // the bytes are no HEP
    HEP_SIP,
    HEP_OTHER,      // sound, but it carries something else, such as a log line or a keep-alive
    HEP_UNREADABLE, // malformed, cut short, larger than its datagram, or compressed
};

struct hep_message {
    struct flow flow; // of the mirrored message; zero where the proxy does not say
    struct bytes sip;
};

enum hep_content hep_parse(struct rtp_payload payload, struct hep_message *message);

#endif
