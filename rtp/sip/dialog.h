// How a call was set up and ended (RFC 3261, 12 to 15). A probe may see each message on several
// hops, the branches of a fork, or one direction only.
#ifndef RTP_SIP_DIALOG_H
#define RTP_SIP_DIALOG_H

#include "rtp/sip/exchange.h"
#include "rtp/sip/message.h"
#include "rtp/sip/side.h"

// A time is 0 until it has come.
struct sip_dialog {
    struct flow first_hop; // from the caller
    uint32_t caller_tag;
    uint32_t callee_tag;       // of the branch that answered first
    uint32_t opening_sequence; // of the latest INVITE that tried to open it
    int64_t started_ns;
    int64_t invited_ns;
    int64_t acknowledged_ns; // an ACK for a final response that the probe did not see
    int64_t established_ns;
    int64_t ended_ns;
    int64_t latest_ns;
    unsigned status; // the last final response to the opening INVITE, or 0
    char reason[SIP_REASON_BYTES];
    enum call_side ended_by;
    bool heard[CALL_SIDES];
    bool status_reached_caller; // so it is no single branch's
    bool joined_late;           // it was established before the first message seen
    bool rang;
    bool cancelled;
    bool answered_twice;
    bool renegotiated; // an offer has been made since it was established
    bool transferred;
    bool established;
    bool ended;
};

// The message must then be followed, too.
void sip_dialog_start(struct sip_dialog *dialog, const struct sip_message *first);

enum call_side sip_dialog_sender(const struct sip_dialog *dialog,
                                 const struct sip_message *message);

// Whether it belongs to a branch that answered second, and is dropped at once (RFC 3261, 13.2.2.4).
bool sip_dialog_is_stray(const struct sip_dialog *dialog, const struct sip_message *message);

void sip_dialog_follow(struct sip_dialog *dialog, const struct sip_message *message);

#endif
