#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>

struct pool_block {
    struct pool_block *older;
    max_align_t items[];
};

void *pool_take(struct pool *pool, size_t count, size_t item_bytes) {
    struct pool_block *block = NULL;
    if (count <= (SIZE_MAX - sizeof *block) / item_bytes)
        block = calloc(1, sizeof *block + count * item_bytes);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->older = pool->newest;
    pool->newest = block;
    return block->items;
}

void pool_free(struct pool *pool) {
    while (pool->newest) {
        struct pool_block *block = pool->newest;
        pool->newest = block->older;
        free(block);
    }
    pool->failed = false;
}
