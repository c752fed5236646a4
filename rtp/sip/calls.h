// The SIP calls and attempts that are going on, or have just ended.
#ifndef RTP_SIP_CALLS_H
#define RTP_SIP_CALLS_H

#include "rtp/sip/dialog.h"
#include "rtp/sip/directory.h"
#include "rtp/sip/session.h"
#include "rtp/tracker.h"
#include "rtp/wire/packet.h"

// Of a call without streams. Each has its own expiry, and they make room in this order.
enum sip_standing {
    SIP_STANDING_ENDED,
    SIP_STANDING_IDLE,
    SIP_STANDING_ESTABLISHED, // with no sign that its audio has ended
    SIP_STANDINGS
};

struct sip_call {
    struct age_link age; // while it has no stream
    struct age_list media;
    void *owner;       // what the listener returned
    uint32_t hash;     // of the whole Call-ID
    uint32_t revision; // rises with each description
    uint32_t stream_count;
    enum sip_standing standing;
    int64_t active_ns;
    int64_t described_ns;
    bool matched; // by the user's pattern
    bool on_hold;
    bool had_streams;
    bool shares_media[CALL_SIDES]; // another call that goes on has described the same endpoint
    struct sip_dialog dialog;
    struct sip_session session;
    struct sip_exchange exchange;
    char id[RTP_CALL_ID_BYTES];
    char from[RTP_PARTY_BYTES];
    char to[RTP_PARTY_BYTES];
};

struct sip_listener {
    void *context;
    // Returns the call's owner, or NULL when memory ran out.
    void *(*began)(void *context, struct sip_call *call);
    // The call has no streams, and is freed when this returns.
    void (*ended)(void *context, const struct sip_call *call);
};

struct sip_calls {
    struct sip_patterns *patterns;
    struct sip_directory directory;
    struct hash_index by_id;
    struct age_list without_streams[SIP_STANDINGS]; // only these can expire or be evicted
    struct rtp_counters *counters;
    struct sip_listener listener; // all zero for none
};

enum sip_outcome {
    SIP_NOT_SIP,
    SIP_READ,
    SIP_OUT_OF_MEMORY,
};

// calls must be all zero. False when memory ran out.
bool sip_calls_start(struct sip_calls *calls, const char *match_pattern,
                     struct rtp_counters *counters, struct error *error);

// The payload is SIP, or SIP inside HEP.
enum sip_outcome sip_calls_read(struct sip_calls *calls, const struct datagram *datagram,
                                struct rtp_payload payload);

// The call that a stream on this flow belongs to, if they overlap in time, or NULL.
struct sip_call *sip_calls_find(const struct sip_calls *calls, const struct flow *flow,
                                int64_t first_ns, int64_t latest_ns);

// A call is kept for as long as a stream has joined it.
void sip_calls_join(struct sip_calls *calls, struct sip_call *call);
void sip_calls_leave(struct sip_calls *calls, struct sip_call *call, int64_t now_ns);

void sip_calls_expire(struct sip_calls *calls, int64_t now_ns);

// For these two, every stream must have left. The second tells the listener nothing.
void sip_calls_end_all(struct sip_calls *calls);
void sip_calls_free(struct sip_calls *calls);

#endif
