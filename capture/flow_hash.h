// The hash of a flow, for tables that packets index.
#ifndef CAPTURE_FLOW_HASH_H
#define CAPTURE_FLOW_HASH_H

#include "base/hash.h"
#include "capture/datagram.h"

// extra is whatever else tells entries apart, such as an SSRC.
static inline uint32_t hash_flow(const struct hash_key *key, const struct flow *flow,
                                 uint32_t extra) {
    const uint32_t rest[2] = {(uint32_t)flow->dport << 16 | flow->sport, extra};
    uint64_t sum = hash_term(flow->src.bytes, key->addends[0]) +
                   hash_term(flow->src.bytes + 8, key->addends[1]) +
                   hash_term(flow->dst.bytes, key->addends[2]) +
                   hash_term(flow->dst.bytes + 8, key->addends[3]) +
                   hash_term(rest, key->addends[4]);
    return (uint32_t)(hash_mix(key, sum) >> 32);
}

#endif
