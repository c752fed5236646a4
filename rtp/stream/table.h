// The confirmed streams: starting them, finding them, and ending them.
#ifndef RTP_STREAM_TABLE_H
#define RTP_STREAM_TABLE_H

#include "capture/flow_hash.h"
#include "rtp/find/candidates.h"
#include "rtp/find/presses.h"
#include "rtp/stream/stream.h"

// All zero but for the hash key is an empty table.
struct rtp_streams {
    struct hash_key hash_key;
    struct hash_index by_key;
    struct hash_index by_flow;   // for those that share their ports
    struct hash_index by_source; // addresses and SSRC, for RTCP
    struct age_list all;
    struct rtp_keypads keypads;
};

static inline uint32_t rtp_streams_hash(const struct rtp_streams *streams,
                                        const struct rtp_key *key) {
    return hash_flow(&streams->hash_key, &key->flow, key->ssrc);
}

static inline struct rtp_stream *rtp_streams_find(const struct rtp_streams *streams,
                                                  const struct rtp_key *key, uint32_t hash) {
    return hash_index_find(&streams->by_key, hash, rtp_key_matches, key);
}

static inline uint32_t rtp_streams_flow_hash(const struct rtp_streams *streams,
                                             const struct flow *flow) {
    return hash_flow(&streams->hash_key, flow, 0);
}

// One of the ring of siblings on the flow, or NULL.
struct rtp_stream *rtp_streams_find_on_flow(const struct rtp_streams *streams,
                                            const struct flow *flow, uint32_t flow_hash);

// The stream that RTCP with this flow's direction is about, or NULL.
struct rtp_stream *rtp_streams_find_source(const struct rtp_streams *streams,
                                           const struct flow *rtcp_flow, uint32_t ssrc);

// Takes over the candidate's packets. False when memory ran out.
bool rtp_streams_start(struct rtp_streams *streams, struct rtp_context *context,
                       struct rtp_candidate *candidate);

void rtp_streams_end(struct rtp_streams *streams, struct rtp_context *context,
                     struct rtp_stream *stream, int64_t now_ns);

// Ends those that have been silent for too long.
void rtp_streams_sweep(struct rtp_streams *streams, struct rtp_context *context, int64_t now_ns);

void rtp_streams_end_all(struct rtp_streams *streams, struct rtp_context *context);

void rtp_streams_free(struct rtp_streams *streams, struct rtp_context *context);

static inline struct rtp_stream *rtp_stream_of_link(struct age_link *link) {
    return link ? AGE_ENTRY(link, struct rtp_stream, age) : NULL;
}

#endif
