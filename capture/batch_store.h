// The memory behind one batch, used again for the next. All zero is an empty store.
#ifndef CAPTURE_BATCH_STORE_H
#define CAPTURE_BATCH_STORE_H

#include "base/buffer.h"
#include "capture/source.h"

struct copy_block;

struct batch_store {
    struct datagram *datagrams;
    size_t count;
    size_t capacity;
    struct byte_buffer file_bytes; // payloads point into this, or into copies
    struct copy_block *copies;
    bool out_of_memory;

    int64_t now_ns;
    struct capture_drops drops;
    enum capture_status status; // what follows these datagrams
    struct error error;
    struct capture_statistics statistics;
};

// Forgets the datagrams, the copies and the drops.
void batch_store_clear(struct batch_store *store);

// These set out_of_memory instead of failing.

bool batch_store_grow(struct batch_store *store);

// Where to build the next datagram, which raising the count then adds; NULL without memory.
static inline struct datagram *batch_store_next(struct batch_store *store) {
    return store->count < store->capacity || batch_store_grow(store)
               ? &store->datagrams[store->count]
               : NULL;
}

static inline void batch_store_add(struct batch_store *store, const struct datagram *datagram) {
    if (batch_store_next(store))
        store->datagrams[store->count++] = *datagram;
}

// A copy that lasts as long as the batch; NULL or empty without memory.
uint8_t *batch_store_writable_copy(struct batch_store *store, struct bytes bytes);

static inline struct bytes batch_store_copy(struct batch_store *store, struct bytes bytes) {
    const uint8_t *copy = batch_store_writable_copy(store, bytes);
    return bytes_of(copy, copy ? bytes.size : 0);
}

// The memory that it holds.
size_t batch_store_bytes(const struct batch_store *store);

void batch_store_free(struct batch_store *store);

#endif
