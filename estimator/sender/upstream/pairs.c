#include "estimator/sender/upstream/pairs.h"

#include "capture/flow_hash.h"
#include "rtp/limits.h"

#include <stdlib.h>

enum {
    MOST_PAIRS = 2 * RTP_MAX_STREAMS,
    CACHE_LINE_BYTES = 64,
};

// A pair that a stream needs has been pinned by then.
static const int64_t PAIR_IDLE_NS = 5 * NS_PER_S;

uint32_t pairs_hash(const struct pairs *pairs, const struct rtp_key *key) {
    return hash_flow(&pairs->hash_key, &key->flow, key->ssrc);
}

static bool has_key(const void *pair, const void *key) {
    return sighting_keys_equal(&((const struct pair *)pair)->key, key);
}

static bool is_any(const void *pair, const void *wanted) {
    (void)pair, (void)wanted;
    return true;
}

void pairs_fetch(const struct pairs *pairs, const uint32_t *hashes, size_t count) {
    const struct pair *likely[PAIRS_GROUP];
    size_t found = 0;
    for (size_t i = 0; i < count && pairs->index.slots; i++)
        __builtin_prefetch(&pairs->index.slots[hashes[i] & pairs->index.mask]);
    for (size_t i = 0; i < count; i++) {
        const struct pair *pair = hash_index_find(&pairs->index, hashes[i], is_any, NULL);
        for (size_t at = 0; pair && at < offsetof(struct pair, trail); at += CACHE_LINE_BYTES)
            __builtin_prefetch((const char *)pair + at, 1);
        likely[found] = pair;
        found += pair != NULL;
    }
    for (size_t i = 0; i < found; i++) {
        if (!likely[i]->there)
            continue;
        __builtin_prefetch(&likely[i]->there->ring, 1);
        __builtin_prefetch(&likely[i]->there->cursor, 1);
        __builtin_prefetch(likely[i]->route, 1);
    }
    for (size_t i = 0; i < found; i++) {
        if (likely[i]->there)
            __builtin_prefetch(log_packet(likely[i]->there, likely[i]->there->cursor), 1);
    }
}

struct pair *pairs_get(struct pairs *pairs, const struct rtp_key *key, uint32_t hash) {
    struct pair *pair = hash_index_find(&pairs->index, hash, has_key, key);
    if (pair || pairs->all.count == MOST_PAIRS)
        return pair;
    pair = malloc(sizeof *pair);
    if (!pair || !hash_index_insert(&pairs->index, hash, pair)) {
        free(pair);
        pairs->out_of_memory = true;
        return NULL;
    }
    *pair = (struct pair){.key = *key};
    age_list_append(&pairs->all, &pair->age);
    return pair;
}

static void remove_pair(struct pairs *pairs, struct pair *pair) {
    pair_part(pair);
    if (pair->route)
        pair->route->users--;
    hash_index_remove(&pairs->index, pairs_hash(pairs, &pair->key), pair);
    age_list_remove(&pairs->all, &pair->age);
    free(pair);
}

void pairs_expire(struct pairs *pairs, int64_t now_ns) {
    for (struct age_link *link = pairs->all.oldest, *next; link; link = next) {
        next = link->newer;
        struct pair *pair = AGE_ENTRY(link, struct pair, age);
        if (pair->pins == 0 && llabs(now_ns - pair->latest_ns) > PAIR_IDLE_NS)
            remove_pair(pairs, pair);
    }
}

void pairs_clear(struct pairs *pairs) {
    for (struct age_link *link = pairs->all.oldest, *next; link; link = next) {
        next = link->newer;
        remove_pair(pairs, AGE_ENTRY(link, struct pair, age));
    }
    hash_index_free(&pairs->index);
}
