// The SIP calls that have described media.
#ifndef RTP_SIP_CALLS_H
#define RTP_SIP_CALLS_H

#include "rtp/sip/directory.h"
#include "rtp/tracker.h"
#include "rtp/wire/packet.h"

struct sip_call {
    struct age_link age; // while it has no stream
    struct age_list media;
    uint32_t hash;     // of the whole Call-ID
    uint32_t revision; // rises with each description
    uint32_t stream_count;
    int64_t started_ns;
    int64_t active_ns;
    int64_t described_ns;
    int64_t ended_ns;
    bool matched; // by the user's pattern
    bool answered;
    bool on_hold;
    bool ended;
    char id[RTP_CALL_ID_BYTES];
    char from[RTP_PARTY_BYTES];
    char to[RTP_PARTY_BYTES];
};

struct sip_calls {
    struct sip_patterns *patterns;
    struct sip_directory directory;
    struct hash_index by_id;
    struct age_list without_streams; // only these can expire or be evicted
    struct rtp_counters *counters;
};

enum sip_outcome {
    SIP_NOT_SIP,
    SIP_READ,
    SIP_OUT_OF_MEMORY,
};

// calls must be all zero. False if the pattern is wrong or memory ran out.
bool sip_calls_start(struct sip_calls *calls, const char *match_pattern,
                     struct rtp_counters *counters, struct error *error);

enum sip_outcome sip_calls_read(struct sip_calls *calls, const struct datagram *datagram,
                                struct rtp_payload payload);

// The call that a stream on this flow belongs to, if they overlap in time, or NULL.
struct sip_call *sip_calls_find(const struct sip_calls *calls, const struct flow *flow,
                                int64_t first_ns, int64_t latest_ns);

// A call is kept for as long as a stream has joined it.
void sip_calls_join(struct sip_calls *calls, struct sip_call *call);
void sip_calls_leave(struct sip_calls *calls, struct sip_call *call, int64_t now_ns);

void sip_calls_expire(struct sip_calls *calls, int64_t now_ns);

// Every stream must have left.
void sip_calls_free(struct sip_calls *calls);

#endif
