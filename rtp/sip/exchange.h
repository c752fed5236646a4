// The messages of one call in brief, as a ladder diagram shows them.
#ifndef RTP_SIP_EXCHANGE_H
#define RTP_SIP_EXCHANGE_H

#include "base/array.h"
#include "capture/datagram.h"

enum {
    SIP_METHOD_BYTES = 12,
    SIP_REASON_BYTES = 36,
};

struct sip_message;

struct sip_step {
    int64_t time_ns; // of its first copy
    struct flow flow;
    uint32_t identity; // shared by its retransmissions
    uint16_t copies;
    uint16_t status;               // 0 in a request
    char method[SIP_METHOD_BYTES]; // in a response, that of its request
    char reason[SIP_REASON_BYTES];
    bool has_sdp;
};

// All zero is an empty one, and free(steps.items) ends it.
struct sip_exchange {
    struct array steps; // of struct sip_step
    uint64_t omitted;   // from the middle of a long call
};

// False when memory ran out.
bool sip_exchange_add(struct sip_exchange *exchange, const struct sip_message *message);

#endif
