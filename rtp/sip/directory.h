// Which call expects media where. The latest description of an address and port prevails.
#ifndef RTP_SIP_DIRECTORY_H
#define RTP_SIP_DIRECTORY_H

#include "base/age_list.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "rtp/sip/sdp.h"
#include "rtp/sip/side.h"

struct sip_call;

struct sip_directory {
    struct hash_key key;
    struct hash_index index;
    size_t media_count;
};

// Lists the media, which that side described in a message from sender, and adds it to the call's
// list in place of what it describes anew. False when memory ran out.
bool sip_directory_add(struct sip_directory *directory, struct sip_call *call,
                       const struct sdp_media *media, enum call_side side,
                       const struct address *sender);

void sip_directory_remove_call(struct sip_directory *directory, struct sip_call *call);

// The call that the flow belongs to, or NULL.
struct sip_call *sip_directory_find(const struct sip_directory *directory, const struct flow *flow);

// Which party sends on a flow that belongs to the call.
enum call_side sip_call_sender(const struct sip_call *call, const struct flow *flow);

// What the call's descriptions say of a payload type on this flow, or NULL.
const struct rtp_format *sip_call_format(const struct sip_call *call, const struct flow *flow,
                                         unsigned payload_type);

// The id that they give the abs-send-time header extension on this flow, or 0.
unsigned sip_call_send_time_id(const struct sip_call *call, const struct flow *flow);

#endif
