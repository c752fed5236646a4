// Objects of one size, side by side in huge pages. Thousands are visited in turn, and
// with ordinary pages each visit would miss the processor's address cache. All zero is an empty
// slab.
#ifndef BASE_SLAB_H
#define BASE_SLAB_H

#include "base/age_list.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    SLAB_LINE_BYTES = 64
};

// In whole cache lines.
#define SLAB_BYTES(bytes) (((bytes) + SLAB_LINE_BYTES - 1) / SLAB_LINE_BYTES * SLAB_LINE_BYTES)
// In an odd number, so that the same field of many objects spreads over the whole cache.
#define SLAB_SPREAD_BYTES(bytes) (SLAB_BYTES(bytes) | SLAB_LINE_BYTES)

struct slab_block;

struct slab {
    // For objects of which few are used: in ordinary pages, which cost nothing until written to.
    bool is_sparse;
    struct slab_block *first; // smaller than the others
    struct age_list with_room;
    struct age_list full;
};

// size is the same each time, whole cache lines, and some kilobytes at most. NULL when memory ran
// out.
void *slab_take(struct slab *slab, size_t size);

// A huge page that falls empty is freed, unless no other block has room.
void slab_return(struct slab *slab, void *object, size_t size);

void slab_free(struct slab *slab);

#endif
