// Flows whose packets look like RTP but have not yet proved it. Those that show some evidence are
// kept apart from mere sightings, so that a flood of one-packet flows evicts only its own kind.
#ifndef RTP_FIND_CANDIDATES_H
#define RTP_FIND_CANDIDATES_H

#include "base/age_list.h"
#include "base/hash_index.h"
#include "rtp/find/hold.h"
#include "rtp/find/key.h"
#include "rtp/sip/calls.h"

struct rtp_candidate {
    struct rtp_key key;
    struct age_link age;
    struct rtp_packet latest;
    struct rtp_hold hold; // every packet, once there are two
    uint64_t id;
    uint32_t hash;
    int16_t evidence;
    uint8_t cut_header_bytes; // see rtp_hidden_header_bytes; 0 until the capture cuts a datagram
    bool awaited : 1;
    bool follows : 1; // the latest packet from the one before: enough where SDP has announced the
                      // flow
};

// All zero is an empty table.
struct rtp_candidates {
    struct hash_index index;
    struct age_list sightings; // without evidence
    struct age_list promising;
    struct age_list awaited; // silent for long, but announced by a call that goes on
    uint64_t next_id;
    uint64_t evicted;
};

// Holds the packet and weighs it. NULL when memory ran out.
struct rtp_candidate *rtp_candidates_add(struct rtp_candidates *table,
                                         const struct sip_calls *calls, const struct rtp_key *key,
                                         uint32_t hash, const struct rtp_packet *packet);

void rtp_candidates_remove(struct rtp_candidates *table, struct rtp_candidate *candidate);

void rtp_candidates_expire(struct rtp_candidates *table, const struct sip_calls *calls,
                           int64_t now_ns);

void rtp_candidates_free(struct rtp_candidates *table);

#endif
