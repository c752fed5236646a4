#include "capture/read_ahead.h"

#include "base/threads.h"

#include <stdlib.h>

enum {
    // So many that a store has left the other core's cache by the time it is written again.
    STORES = 16,
    // A reader that found no free store sleeps until this many are, so that it is woken seldom.
    STORES_TO_RESUME = STORES / 2,
    // Likewise a taker that found none filled, unless the next may be long in coming.
    STORES_TO_WAKE = STORES / 2,
};

struct read_ahead {
    const struct producer *producer;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t has_batch;
    pthread_cond_t has_room;
    uint64_t filled; // counts of stores, since the start
    uint64_t taken;
    uint64_t returned;
    bool ending;
    struct batch_store stores[STORES];
};

static uint64_t free_stores(const struct read_ahead *ahead) {
    return STORES - (ahead->filled - ahead->returned);
}

static void *run(void *argument) {
    struct read_ahead *ahead = argument;
    for (bool more = true; more;) {
        struct batch_store *store = &ahead->stores[ahead->filled % STORES];
        producer_fill(ahead->producer, store);

        pthread_mutex_lock(&ahead->lock);
        ahead->filled++;
        bool flows = store->status == CAPTURE_MORE && store->statistics.total_bytes > 0;
        if (!flows || ahead->filled - ahead->taken >= STORES_TO_WAKE)
            pthread_cond_signal(&ahead->has_batch);
        while (free_stores(ahead) == 0 && !ahead->ending)
            pthread_cond_wait(&ahead->has_room, &ahead->lock);
        more = store->status == CAPTURE_MORE && !ahead->ending;
        pthread_mutex_unlock(&ahead->lock);
    }
    return NULL;
}

struct read_ahead *read_ahead_start(const struct producer *producer) {
    if (threads_usable_cores() < 2)
        return NULL;
    struct read_ahead *ahead = calloc(1, sizeof *ahead);
    if (!ahead)
        return NULL;
    ahead->producer = producer;
    pthread_mutex_init(&ahead->lock, NULL);
    pthread_cond_init(&ahead->has_batch, NULL);
    pthread_cond_init(&ahead->has_room, NULL);
    if (threads_start(&ahead->thread, run, ahead) == 0)
        return ahead;
    free(ahead);
    return NULL;
}

const struct batch_store *read_ahead_next(struct read_ahead *ahead) {
    pthread_mutex_lock(&ahead->lock);
    ahead->returned = ahead->taken;
    if (free_stores(ahead) >= STORES_TO_RESUME)
        pthread_cond_signal(&ahead->has_room);
    while (ahead->filled == ahead->taken)
        pthread_cond_wait(&ahead->has_batch, &ahead->lock);
    const struct batch_store *store = &ahead->stores[ahead->taken++ % STORES];
    pthread_mutex_unlock(&ahead->lock);
    return store;
}

void read_ahead_end(struct read_ahead *ahead) {
    if (!ahead)
        return;
    pthread_mutex_lock(&ahead->lock);
    ahead->ending = true;
    pthread_cond_signal(&ahead->has_room);
    pthread_mutex_unlock(&ahead->lock);
    pthread_join(ahead->thread, NULL);
    for (size_t i = 0; i < STORES; i++)
        batch_store_free(&ahead->stores[i]);
    free(ahead);
}
