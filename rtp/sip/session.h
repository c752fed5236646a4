// Which audio a call's offers and answers (RFC 3264) asked for, and when.
#ifndef RTP_SIP_SESSION_H
#define RTP_SIP_SESSION_H

#include "base/period.h"
#include "rtp/sip/sdp.h"
#include "rtp/sip/side.h"

// What one party last said. All zero is nothing yet, which restricts nothing.
struct sip_terms {
    struct sdp_endpoint endpoint; // where it receives audio; port 0 if it named no address
    unsigned refusals;            // of enum sdp_refusal; both, if it has no audio
    bool described;
};

// A time in which missing audio is no fault.
struct sip_pause {
    int64_t from_ns;
    int64_t to_ns;    // TIME_LIMIT_NS while it lasts
    unsigned senders; // a bit for each enum call_side
    bool moved;       // audio was given a new address, which need not pass the probe
};

// All zero is a new one.
struct sip_session {
    struct sip_terms terms[CALL_SIDES];
    struct sip_terms agreed[CALL_SIDES]; // what a refused offer goes back to
    struct sip_pause pauses[RTP_MAX_CALL_PAUSES];
    size_t pause_count;
    unsigned paused_senders;
    bool held;
};

// mid_call says that it changes an established call.
void sip_session_describe(struct sip_session *session, enum call_side side,
                          const struct sip_terms *terms, bool mid_call, int64_t time_ns);

void sip_session_agree(struct sip_session *session);

// Goes back to what was agreed: an offer was refused, or a transfer has failed.
void sip_session_revert(struct sip_session *session, int64_t time_ns);

// No audio is expected from a transfer's start until the next description.
void sip_session_suspend(struct sip_session *session, int64_t time_ns);

// The longest part of the span in which the sender was asked for audio. It may be empty.
struct time_span sip_session_asked(const struct sip_session *session, enum call_side sender,
                                   struct time_span span);

// Whether audio was given a new address at some time in the span.
bool sip_session_moved(const struct sip_session *session, struct time_span span);

#endif
