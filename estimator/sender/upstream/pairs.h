// The streams here that are being looked for in the second capture.
#ifndef ESTIMATOR_SENDER_UPSTREAM_PAIRS_H
#define ESTIMATOR_SENDER_UPSTREAM_PAIRS_H

#include "estimator/sender/upstream/pair.h"

enum {
    PAIRS_GROUP = 32
};

// All zero but for the key is none.
struct pairs {
    struct hash_key hash_key;
    struct hash_index index;
    struct age_list all;
    bool out_of_memory;
};

uint32_t pairs_hash(const struct pairs *pairs, const struct rtp_key *key);

// Asks the cache for what the matching of up to PAIRS_GROUP packets will touch.
void pairs_fetch(const struct pairs *pairs, const uint32_t *hashes, size_t count);

// Adds the pair if it is new. NULL if there is no room.
struct pair *pairs_get(struct pairs *pairs, const struct rtp_key *key, uint32_t hash);

void pairs_expire(struct pairs *pairs, int64_t now_ns);

// Leaves none.
void pairs_clear(struct pairs *pairs);

#endif
