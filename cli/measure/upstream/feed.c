#include "cli/measure/upstream/feed.h"

#include "base/threads.h"
#include "base/time.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    STRETCHES = 16,
    // A thread that found no free stretch sleeps until this many are, so that it is woken seldom.
    STRETCHES_TO_RESUME = STRETCHES / 2,
};

struct stretch {
    struct sighting *sightings;
    size_t count;
    size_t room;
    int64_t now_ns;
};

struct upstream_feed {
    struct capture_source *source;
    int descriptor; // of a pipe that is yet to be opened, or -1
    char path[sizeof "/dev/fd/2147483647"];
    const char *paths[1];
    pthread_t thread;
    bool started;
    size_t warnings_told;

    pthread_mutex_t lock;
    pthread_cond_t has_stretch;
    pthread_cond_t has_room;
    uint64_t filled; // counts of stretches, since the start
    uint64_t taken;
    bool opening;
    bool must_end;
    enum capture_status status;
    struct error error;
    struct capture_statistics statistics; // once it has ended
    struct stretch stretches[STRETCHES];
};

static struct upstream_feed *create(struct capture_source *source, int descriptor,
                                    struct error *error) {
    struct upstream_feed *feed = calloc(1, sizeof *feed);
    if (!feed) {
        error_fail_memory(error);
        return NULL;
    }
    feed->source = source;
    feed->descriptor = descriptor;
    feed->opening = !source;
    snprintf(feed->path, sizeof feed->path, descriptor == STDIN_FILENO ? "-" : "/dev/fd/%d",
             descriptor);
    feed->paths[0] = feed->path;
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_mutex_init(&feed->lock, NULL);
    pthread_cond_init(&feed->has_stretch, &monotonic);
    pthread_cond_init(&feed->has_room, NULL);
    pthread_condattr_destroy(&monotonic);
    return feed;
}

struct upstream_feed *upstream_feed_of_source(struct capture_source *source, struct error *error) {
    struct upstream_feed *feed = create(source, -1, error);
    if (!feed)
        capture_close(source);
    return feed;
}

struct upstream_feed *upstream_feed_of_pipe(int descriptor, struct error *error) {
    struct upstream_feed *feed = create(NULL, descriptor, error);
    if (!feed && descriptor != STDIN_FILENO)
        close(descriptor);
    return feed;
}

static void release(struct upstream_feed *feed) {
    capture_close(feed->source);
    if (feed->descriptor > STDIN_FILENO)
        close(feed->descriptor);
    for (size_t i = 0; i < STRETCHES; i++)
        free(feed->stretches[i].sightings);
    free(feed);
}

static enum capture_status fill(struct upstream_feed *feed, struct stretch *stretch,
                                struct error *error) {
    struct capture_batch batch;
    enum capture_status status = capture_read(feed->source, &batch, error);
    if (batch.count > stretch->room) {
        free(stretch->sightings);
        stretch->sightings = malloc(2 * batch.count * sizeof *stretch->sightings);
        stretch->room = stretch->sightings ? 2 * batch.count : 0;
    }
    if (batch.count > stretch->room) {
        error_fail_memory(error);
        return CAPTURE_FAILED;
    }
    const size_t lead = 16;
    size_t count = 0;
    for (size_t i = 0; i < batch.count; i++) {
        if (i + lead < batch.count)
            __builtin_prefetch(batch.datagrams[i + lead].payload);
        count += sighting_of(&batch.datagrams[i], true, &stretch->sightings[count]);
    }
    stretch->count = count;
    stretch->now_ns = batch.now_ns;
    return status;
}

static enum capture_status read_all(struct upstream_feed *feed, struct error *error) {
    enum capture_status status = CAPTURE_MORE;
    int64_t now_ns = 0;
    for (bool must_end = false; status == CAPTURE_MORE && !must_end;) {
        struct stretch *stretch = &feed->stretches[feed->filled % STRETCHES];
        status = fill(feed, stretch, error);
        // A silent pipe gives empty batches, which are no sign of life.
        bool is_news = status == CAPTURE_MORE && (stretch->count > 0 || stretch->now_ns != now_ns);
        now_ns = stretch->now_ns;
        pthread_mutex_lock(&feed->lock);
        feed->filled += is_news;
        if (is_news)
            pthread_cond_signal(&feed->has_stretch);
        while (feed->filled - feed->taken == STRETCHES && !feed->must_end)
            pthread_cond_wait(&feed->has_room, &feed->lock);
        must_end = feed->must_end;
        pthread_mutex_unlock(&feed->lock);
    }
    return status;
}

static void *run(void *argument) {
    struct upstream_feed *feed = argument;
    struct error error = {0};
    if (!feed->source) {
        feed->source = capture_open_files(feed->paths, 1, NULL, &error);
        pthread_mutex_lock(&feed->lock);
        feed->opening = false;
        bool is_abandoned = feed->must_end;
        pthread_mutex_unlock(&feed->lock);
        if (is_abandoned) {
            release(feed);
            return NULL;
        }
    }
    enum capture_status status = feed->source ? read_all(feed, &error) : CAPTURE_FAILED;
    pthread_mutex_lock(&feed->lock);
    feed->status = status;
    feed->error = error;
    if (feed->source)
        feed->statistics = *capture_statistics(feed->source);
    pthread_cond_signal(&feed->has_stretch);
    pthread_mutex_unlock(&feed->lock);
    return NULL;
}

static void start(struct upstream_feed *feed) {
    int failure = threads_start(&feed->thread, run, feed);
    feed->started = failure == 0;
    if (failure) {
        feed->status = CAPTURE_FAILED;
        error_fail(&feed->error, ERROR_INPUT,
                   "cannot start reading: %s; raise the limits that ulimit -a shows",
                   strerror(failure));
    }
}

static enum feed_outcome tell_of_end(struct upstream_feed *feed, struct capture_statistics *notices,
                                     struct error *error) {
    for (; feed->warnings_told < feed->statistics.warning_count; feed->warnings_told++)
        capture_warn(notices, "upstream: %s",
                     feed->statistics.warnings[feed->warnings_told].message);
    *error = feed->error;
    return feed->status == CAPTURE_FAILED ? FEED_FAILED : FEED_ENDED;
}

enum feed_outcome upstream_feed_take(struct upstream_feed *feed, struct upstream *upstream,
                                     int64_t wait_ns, struct capture_statistics *notices,
                                     struct error *error) {
    if (!feed->started && feed->status == CAPTURE_MORE)
        start(feed);
    int64_t due_ns = time_now_ns(CLOCK_MONOTONIC) + wait_ns;
    struct timespec due = {.tv_sec = due_ns / NS_PER_S, .tv_nsec = due_ns % NS_PER_S};
    pthread_mutex_lock(&feed->lock);
    while (wait_ns > 0 && feed->filled == feed->taken && feed->status == CAPTURE_MORE &&
           pthread_cond_timedwait(&feed->has_stretch, &feed->lock, &due) == 0)
        continue;
    bool has_stretch = feed->filled > feed->taken;
    bool has_ended = feed->status != CAPTURE_MORE;
    pthread_mutex_unlock(&feed->lock);
    if (!has_stretch && !has_ended)
        return FEED_NOT_YET;
    if (!has_stretch) {
        upstream_end_there(upstream);
        return tell_of_end(feed, notices, error);
    }
    const struct stretch *stretch = &feed->stretches[feed->taken % STRETCHES];
    upstream_add_there(upstream, stretch->sightings, stretch->count, stretch->now_ns);
    pthread_mutex_lock(&feed->lock);
    if (feed->filled - ++feed->taken <= STRETCHES - STRETCHES_TO_RESUME)
        pthread_cond_signal(&feed->has_room);
    pthread_mutex_unlock(&feed->lock);
    return FEED_TAKEN;
}

void upstream_feed_destroy(struct upstream_feed *feed) {
    if (!feed)
        return;
    pthread_mutex_lock(&feed->lock);
    pthread_t thread = feed->thread;
    bool started = feed->started;
    bool opening = feed->opening;
    feed->must_end = true;
    pthread_cond_signal(&feed->has_room);
    pthread_mutex_unlock(&feed->lock);
    // A pipe may never give its first packet. If it does, the thread clears up.
    if (started && opening) {
        pthread_detach(thread);
        return;
    }
    if (started)
        pthread_join(thread, NULL);
    release(feed);
}
