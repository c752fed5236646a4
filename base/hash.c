#include "base/hash.h"

#include "base/random.h"
#include "base/time.h"

#include <sys/random.h>

// For a kernel whose random pool is not ready: seeded by the clock and the stack's address.
static void fill_from_clock(struct hash_key *key) {
    struct random random = {(uint64_t)time_now_ns(CLOCK_REALTIME) ^ (uintptr_t)key};
    uint64_t words[sizeof *key / sizeof(uint64_t)];
    for (size_t i = 0; i < sizeof words / sizeof words[0]; i++)
        words[i] = random_bits(&random);
    memcpy(key, words, sizeof *key);
}

struct hash_key hash_key_random(void) {
    struct hash_key key;
    if (getrandom(&key, sizeof key, GRND_NONBLOCK) != (ssize_t)sizeof key)
        fill_from_clock(&key);
    key.multiplier |= 1;
    return key;
}

uint32_t hash_bytes(const struct hash_key *key, const void *data, size_t size) {
    const uint8_t *bytes = data;
    uint64_t state = hash_mix(key, key->addends[1][0] + (uint64_t)size);
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, bytes + at, size - at < sizeof word ? size - at : sizeof word);
        state = hash_mix(key, state + hash_term(&word, key->addends[0]));
    }
    return (uint32_t)(state >> 32);
}
