#include "capture/source.h"

#include "capture/read_ahead.h"

#include <stdlib.h>

enum {
    // A capture that ends sooner does not repay the start of a thread.
    BATCHES_BEFORE_READING_AHEAD = 4
};

struct capture_source {
    struct producer producer;
    struct read_ahead *read_ahead;
    struct batch_store own_store;
    const struct batch_store *latest;
    uint64_t batches;
    bool stopped;
};

struct capture_source *capture_source_create(const struct producer *producer, struct error *error) {
    struct capture_source *source = calloc(1, sizeof *source);
    if (!source) {
        producer->destroy(producer->context);
        error_fail_memory(error);
        return NULL;
    }
    source->producer = *producer;
    source->latest = &source->own_store;
    return source;
}

static const struct batch_store *next_store(struct capture_source *source) {
    if (source->batches++ == BATCHES_BEFORE_READING_AHEAD && source->producer.may_run_ahead)
        source->read_ahead = read_ahead_start(&source->producer);
    if (source->read_ahead)
        return read_ahead_next(source->read_ahead);
    producer_fill(&source->producer, &source->own_store);
    return &source->own_store;
}

enum capture_status capture_read(struct capture_source *source, struct capture_batch *batch,
                                 struct error *error) {
    const struct batch_store *store = source->latest;
    if (store->status != CAPTURE_MORE || source->stopped) {
        *batch = (struct capture_batch){.now_ns = store->now_ns};
        if (store->status != CAPTURE_FAILED)
            return CAPTURE_END;
        *error = store->error;
        return CAPTURE_FAILED;
    }
    store = source->latest = next_store(source);
    *batch = (struct capture_batch){.datagrams = store->datagrams,
                                    .count = store->count,
                                    .first_ns = store->statistics.first_ns,
                                    .now_ns = store->now_ns,
                                    .drops = store->drops};
    return CAPTURE_MORE;
}

void capture_stop(struct capture_source *source) {
    if (source->producer.stop)
        source->producer.stop(source->producer.context);
    else
        source->stopped = true;
}

const struct capture_statistics *capture_statistics(const struct capture_source *source) {
    return &source->latest->statistics;
}

void capture_close(struct capture_source *source) {
    if (!source)
        return;
    read_ahead_end(source->read_ahead);
    source->producer.destroy(source->producer.context);
    batch_store_free(&source->own_store);
    free(source);
}
