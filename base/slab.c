#include "base/slab.h"

#include <stdint.h>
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
};

// It is aligned to its size, so an object's address tells its block. Objects are cut from its end.
// The returned ones are listed at its start, so that one which was never written to stays unmapped.
struct slab_block {
    struct age_link link;
    size_t uncut_bytes; // from the start of the block
    size_t taken;
    size_t returned;
    uint16_t returned_lines[]; // from the start of the block
};

#define BLOCK_OF(list_link) AGE_ENTRY(list_link, struct slab_block, link)

static bool add_block(struct slab *slab) {
    size_t size = slab->first ? HUGE_PAGE_BYTES : FIRST_BLOCK_BYTES;
    struct slab_block *block = aligned_alloc(size, size);
    if (!block)
        return false;
    if (slab->first)
        madvise(block, size, slab->is_sparse ? MADV_NOHUGEPAGE : MADV_HUGEPAGE); // only a hint
    else
        slab->first = block;
    *block = (struct slab_block){.uncut_bytes = size};
    age_list_append(&slab->with_room, &block->link);
    return true;
}

static bool is_full(const struct slab_block *block, size_t size) {
    return block->returned == 0 &&
           block->uncut_bytes <
               sizeof *block + (block->taken + 1) * sizeof *block->returned_lines + size;
}

void *slab_take(struct slab *slab, size_t size) {
    if (!slab->with_room.oldest && !add_block(slab))
        return NULL;
    struct slab_block *block = BLOCK_OF(slab->with_room.oldest);
    size_t offset = block->returned > 0
                        ? (size_t)block->returned_lines[--block->returned] * SLAB_LINE_BYTES
                        : (block->uncut_bytes -= size);
    void *object = (char *)block + offset;
    ASAN_UNPOISON_MEMORY_REGION(object, size);
    block->taken++;
    if (is_full(block, size)) {
        age_list_remove(&slab->with_room, &block->link);
        age_list_append(&slab->full, &block->link);
    }
    return object;
}

static struct slab_block *block_holding(const struct slab *slab, void *object) {
    if ((uintptr_t)object - (uintptr_t)slab->first < FIRST_BLOCK_BYTES)
        return slab->first;
    return (void *)((char *)object - (uintptr_t)object % HUGE_PAGE_BYTES);
}

void slab_return(struct slab *slab, void *object, size_t size) {
    struct slab_block *block = block_holding(slab, object);
    if (is_full(block, size)) {
        age_list_remove(&slab->full, &block->link);
        age_list_append(&slab->with_room, &block->link);
    }
    block->returned_lines[block->returned++] =
        (uint16_t)(((char *)object - (char *)block) / SLAB_LINE_BYTES);
    ASAN_POISON_MEMORY_REGION(object, size);
    if (--block->taken == 0 && block != slab->first && slab->with_room.count > 1) {
        age_list_remove(&slab->with_room, &block->link);
        free(block);
    }
}

static void free_blocks(const struct age_list *blocks) {
    for (struct age_link *link = blocks->oldest, *next; link; link = next) {
        next = link->newer;
        free(BLOCK_OF(link));
    }
}

void slab_free(struct slab *slab) {
    free_blocks(&slab->with_room);
    free_blocks(&slab->full);
    *slab = (struct slab){0};
}
