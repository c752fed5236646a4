// Objects of one size, side by side in huge pages. Thousands are visited in turn, and
// with ordinary pages each visit would miss the processor's address cache. Memory is used again but
// not given back before the slab is freed. All zero is an empty slab.
#ifndef BASE_SLAB_H
#define BASE_SLAB_H

#include <stddef.h>

struct slab_link;

struct slab {
    struct slab_link *blocks;
    struct slab_link *returned;
    size_t untouched_bytes; // at the start of the newest block
};

// size is the same each time, a multiple of the cache line, and some kilobytes at most. NULL when
// memory ran out.
void *slab_take(struct slab *slab, size_t size);

void slab_return(struct slab *slab, void *object, size_t size);

void slab_free(struct slab *slab);

#endif
