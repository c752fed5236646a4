// Finds entries that the caller owns by their hash: open addressing, a third full at most. It
// grows with its entries, so the caller's limit on them bounds it. All zero is an empty index.
#ifndef BASE_HASH_INDEX_H
#define BASE_HASH_INDEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct hash_slot {
    void *entry; // NULL in a free slot
    uint32_t hash;
};

struct hash_index {
    struct hash_slot *slots;
    uint32_t mask;
    uint32_t count;
};

// Inline, so that matches is too.
static inline void *hash_index_find(const struct hash_index *index, uint32_t hash,
                                    bool (*matches)(const void *entry, const void *wanted),
                                    const void *wanted) {
    if (index->count == 0)
        return NULL;
    for (uint32_t i = hash & index->mask; index->slots[i].entry; i = (i + 1) & index->mask) {
        if (index->slots[i].hash == hash && matches(index->slots[i].entry, wanted))
            return index->slots[i].entry;
    }
    return NULL;
}

// False when memory ran out.
bool hash_index_insert(struct hash_index *index, uint32_t hash, void *entry);

// The entry must be there, under this hash.
void hash_index_remove(struct hash_index *index, uint32_t hash, const void *entry);

// Frees the slots, not the entries.
void hash_index_free(struct hash_index *index);

#endif
