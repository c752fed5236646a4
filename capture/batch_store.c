#include "capture/batch_store.h"

#include <stdlib.h>

enum {
    FIRST_DATAGRAMS = 1024,
    COPY_BLOCK_BYTES = 1 << 18,
};

struct copy_block {
    struct copy_block *previous;
    size_t used;
    size_t capacity;
    uint8_t data[];
};

void batch_store_clear(struct batch_store *store) {
    while (store->copies && store->copies->previous) {
        struct copy_block *block = store->copies;
        store->copies = block->previous;
        free(block);
    }
    if (store->copies)
        store->copies->used = 0;
    store->count = 0;
    store->drops = (struct capture_drops){0};
}

bool batch_store_grow(struct batch_store *store) {
    size_t capacity = store->capacity ? 2 * store->capacity : FIRST_DATAGRAMS;
    struct datagram *datagrams = realloc(store->datagrams, capacity * sizeof *datagrams);
    if (!datagrams) {
        store->out_of_memory = true;
        return false;
    }
    store->datagrams = datagrams;
    store->capacity = capacity;
    return true;
}

uint8_t *batch_store_writable_copy(struct batch_store *store, struct bytes bytes) {
    struct copy_block *block = store->copies;
    if (!block || block->capacity - block->used < bytes.size) {
        size_t capacity = bytes.size > COPY_BLOCK_BYTES ? bytes.size : COPY_BLOCK_BYTES;
        block = malloc(sizeof *block + capacity);
        if (!block) {
            store->out_of_memory = true;
            return NULL;
        }
        *block = (struct copy_block){.previous = store->copies, .capacity = capacity};
        store->copies = block;
    }
    uint8_t *copy = block->data + block->used;
    bytes_copy(bytes, 0, copy, bytes.size);
    block->used += bytes.size;
    return copy;
}

size_t batch_store_bytes(const struct batch_store *store) {
    size_t bytes =
        sizeof *store + store->capacity * sizeof *store->datagrams + store->file_bytes.capacity;
    for (const struct copy_block *block = store->copies; block; block = block->previous)
        bytes += block->capacity;
    return bytes;
}

void batch_store_free(struct batch_store *store) {
    batch_store_clear(store);
    free(store->copies);
    free(store->datagrams);
    byte_buffer_free(&store->file_bytes);
}
