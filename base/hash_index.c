#include "base/hash_index.h"

#include <stdlib.h>

enum {
    FIRST_SLOTS = 64
};

static void place(struct hash_slot *slots, uint32_t mask, struct hash_slot slot) {
    uint32_t i = slot.hash & mask;
    while (slots[i].entry)
        i = (i + 1) & mask;
    slots[i] = slot;
}

static bool grow(struct hash_index *index) {
    uint32_t old_count = index->slots ? index->mask + 1 : 0;
    uint32_t new_count = old_count ? 2 * old_count : FIRST_SLOTS;
    struct hash_slot *slots = new_count > old_count ? calloc(new_count, sizeof *slots) : NULL;
    if (!slots)
        return false;
    for (uint32_t i = 0; i < old_count; i++) {
        if (index->slots[i].entry)
            place(slots, new_count - 1, index->slots[i]);
    }
    free(index->slots);
    index->slots = slots;
    index->mask = new_count - 1;
    return true;
}

bool hash_index_insert(struct hash_index *index, uint32_t hash, void *entry) {
    if ((!index->slots || index->count > index->mask / 3) && !grow(index))
        return false;
    place(index->slots, index->mask, (struct hash_slot){.entry = entry, .hash = hash});
    index->count++;
    return true;
}

void hash_index_remove(struct hash_index *index, uint32_t hash, const void *entry) {
    struct hash_slot *slots = index->slots;
    uint32_t mask = index->mask;
    uint32_t hole = hash & mask;
    while (slots[hole].entry != entry)
        hole = (hole + 1) & mask;
    // Entries that had probed past the hole move back into it, so that no tombstone is needed.
    for (uint32_t i = (hole + 1) & mask; slots[i].entry; i = (i + 1) & mask) {
        if (((i - slots[i].hash) & mask) >= ((i - hole) & mask)) {
            slots[hole] = slots[i];
            hole = i;
        }
    }
    slots[hole].entry = NULL;
    index->count--;
}

void hash_index_free(struct hash_index *index) {
    free(index->slots);
    *index = (struct hash_index){0};
}
