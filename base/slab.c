#include "base/slab.h"

#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#endif

enum {
    FIRST_BLOCK_BYTES = 64 << 10, // a few calls need no huge page
    HUGE_PAGE_BYTES = 2 << 20,
    BLOCK_HEADER_BYTES = 64,
};

struct slab_link {
    struct slab_link *next;
};

static bool add_block(struct slab *slab) {
    size_t size = slab->blocks ? HUGE_PAGE_BYTES : FIRST_BLOCK_BYTES;
    struct slab_link *block = aligned_alloc(size, size);
    if (!block)
        return false;
    if (size == HUGE_PAGE_BYTES)
        madvise(block, size, MADV_HUGEPAGE); // only a hint
    block->next = slab->blocks;
    slab->blocks = block;
    slab->untouched_bytes = size - BLOCK_HEADER_BYTES;
    return true;
}

void *slab_take(struct slab *slab, size_t size) {
    struct slab_link *object = slab->returned;
    if (object) {
        ASAN_UNPOISON_MEMORY_REGION(object, size);
        slab->returned = object->next;
        return object;
    }
    if (slab->untouched_bytes < size && !add_block(slab))
        return NULL;
    slab->untouched_bytes -= size;
    return (char *)slab->blocks + BLOCK_HEADER_BYTES + slab->untouched_bytes;
}

void slab_return(struct slab *slab, void *object, size_t size) {
    struct slab_link *link = object;
    link->next = slab->returned;
    slab->returned = link;
    ASAN_POISON_MEMORY_REGION(object, size);
}

void slab_free(struct slab *slab) {
    while (slab->blocks) {
        struct slab_link *block = slab->blocks;
        slab->blocks = block->next;
        free(block);
    }
    *slab = (struct slab){0};
}
