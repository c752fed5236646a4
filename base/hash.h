// Hashing under a random key, so that a sender cannot choose addresses that collide. The core is
// NH, the universal hash of UMAC (RFC 4418, 5.2.2).
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    HASH_TERMS = 5
};

struct hash_key {
    uint32_t addends[HASH_TERMS][2];
    uint64_t multiplier; // odd
};

struct hash_key hash_key_random(void);

// Of the eight bytes at data.
static inline uint64_t hash_term(const void *data, const uint32_t addends[2]) {
    uint32_t first;
    uint32_t second;
    memcpy(&first, data, sizeof first);
    memcpy(&second, (const uint8_t *)data + sizeof first, sizeof second);
    return (uint64_t)(first + addends[0]) * (second + addends[1]);
}

// NH is linear in each word. This breaks up the runs that neighbouring addresses would give.
static inline uint64_t hash_mix(const struct hash_key *key, uint64_t sum) {
    return (sum ^ sum >> 32) * key->multiplier;
}

uint32_t hash_bytes(const struct hash_key *key, const void *data, size_t size);

#endif
