#include "capture/read_ahead.h"

#include "base/age_list.h"
#include "base/threads.h"

#include <stdlib.h>

enum {
    // So many that a store has left the other core's cache by the time it is written again.
    USUAL_STORES = 16,
    // Each side that has had to wait sleeps until so many are there for it, and is woken seldom.
    STORES_TO_WAKE = USUAL_STORES / 2,
};

struct queued_store {
    struct batch_store store;
    struct age_link link;
    size_t bytes; // while it is filled
};

#define QUEUED_STORE(list_link) AGE_ENTRY(list_link, struct queued_store, link)

struct read_ahead {
    const struct producer *producer;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t has_batch;
    pthread_cond_t has_room;
    struct age_list spare;
    struct age_list filled;
    size_t filled_bytes;
    struct queued_store *taken; // or NULL
    bool ending;
};

static bool add_spare(struct read_ahead *ahead) {
    struct queued_store *queued = calloc(1, sizeof *queued);
    if (queued)
        age_list_append(&ahead->spare, &queued->link);
    return queued != NULL;
}

static struct queued_store *take_oldest(struct age_list *list) {
    struct queued_store *queued = QUEUED_STORE(list->oldest);
    age_list_remove(list, &queued->link);
    return queued;
}

static void free_store(struct queued_store *queued) {
    if (queued)
        batch_store_free(&queued->store);
    free(queued);
}

// NULL at the end. The lock is held.
static struct queued_store *wait_for_spare(struct read_ahead *ahead) {
    while (ahead->spare.count == 0 && !ahead->ending) {
        if (ahead->filled_bytes >= ahead->producer->most_backlog_bytes || !add_spare(ahead))
            pthread_cond_wait(&ahead->has_room, &ahead->lock);
    }
    return ahead->ending ? NULL : take_oldest(&ahead->spare);
}

static void *run(void *argument) {
    struct read_ahead *ahead = argument;
    pthread_mutex_lock(&ahead->lock);
    for (struct queued_store *queued; (queued = wait_for_spare(ahead));) {
        struct batch_store *store = &queued->store;
        pthread_mutex_unlock(&ahead->lock);
        producer_fill(ahead->producer, store);
        queued->bytes = batch_store_bytes(store);

        pthread_mutex_lock(&ahead->lock);
        age_list_append(&ahead->filled, &queued->link);
        ahead->filled_bytes += queued->bytes;
        // Only a regular file is sure to give the next batch soon.
        bool flows = store->status == CAPTURE_MORE && store->statistics.total_bytes > 0;
        if (!flows || ahead->filled.count >= STORES_TO_WAKE)
            pthread_cond_signal(&ahead->has_batch);
        if (store->status != CAPTURE_MORE)
            break;
    }
    pthread_mutex_unlock(&ahead->lock);
    return NULL;
}

static void destroy(struct read_ahead *ahead) {
    while (ahead->spare.count > 0)
        free_store(take_oldest(&ahead->spare));
    while (ahead->filled.count > 0)
        free_store(take_oldest(&ahead->filled));
    free_store(ahead->taken);
    free(ahead);
}

struct read_ahead *read_ahead_start(const struct producer *producer) {
    if (threads_usable_cores() < 2 && producer->most_backlog_bytes == 0)
        return NULL;
    struct read_ahead *ahead = calloc(1, sizeof *ahead);
    if (!ahead)
        return NULL;
    ahead->producer = producer;
    pthread_mutex_init(&ahead->lock, NULL);
    pthread_cond_init(&ahead->has_batch, NULL);
    pthread_cond_init(&ahead->has_room, NULL);
    while (ahead->spare.count < USUAL_STORES && add_spare(ahead)) {
    }
    if (ahead->spare.count == USUAL_STORES && threads_start(&ahead->thread, run, ahead) == 0)
        return ahead;
    destroy(ahead);
    return NULL;
}

const struct batch_store *read_ahead_next(struct read_ahead *ahead) {
    pthread_mutex_lock(&ahead->lock);
    if (ahead->taken && ahead->spare.count < USUAL_STORES)
        age_list_append(&ahead->spare, &ahead->taken->link);
    else
        free_store(ahead->taken);
    if (ahead->spare.count >= STORES_TO_WAKE)
        pthread_cond_signal(&ahead->has_room);
    while (ahead->filled.count == 0)
        pthread_cond_wait(&ahead->has_batch, &ahead->lock);
    struct queued_store *queued = ahead->taken = take_oldest(&ahead->filled);
    ahead->filled_bytes -= queued->bytes;
    pthread_mutex_unlock(&ahead->lock);
    return &queued->store;
}

void read_ahead_end(struct read_ahead *ahead) {
    if (!ahead)
        return;
    pthread_mutex_lock(&ahead->lock);
    ahead->ending = true;
    pthread_cond_signal(&ahead->has_room);
    pthread_mutex_unlock(&ahead->lock);
    pthread_join(ahead->thread, NULL);
    destroy(ahead);
}
