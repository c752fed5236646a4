// What files and interfaces have in common: each fills batches for a source.
#ifndef CAPTURE_PRODUCER_H
#define CAPTURE_PRODUCER_H

#include "capture/batch_store.h"

struct producer {
    void *context;
    // Adds datagrams to a cleared store, and sets its other members but the status.
    enum capture_status (*fill)(void *context, struct batch_store *store);
    // NULL for one that has nothing to finish.
    void (*stop)(void *context);
    void (*destroy)(void *context);
    bool may_run_ahead;        // on a thread of its own, so that stop may come during fill
    size_t most_backlog_bytes; // for one that loses packets if it waits for their analysis
};

static inline void producer_fill(const struct producer *producer, struct batch_store *store) {
    batch_store_clear(store);
    store->status = producer->fill(producer->context, store);
    if (store->out_of_memory) {
        store->status = CAPTURE_FAILED;
        error_fail_memory(&store->error);
    }
}

// Owns the producer from here on, even if it fails.
struct capture_source *capture_source_create(const struct producer *producer, struct error *error);

#endif
