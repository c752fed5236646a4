#include "cli/measure/upstream/source.h"

#include "base/time.h"
#include "capture/producer.h"
#include "cli/measure/upstream/backlog.h"
#include "cli/measure/upstream/notices.h"

#include <stdlib.h>

enum {
    MOST_BACKLOG_BYTES = 256 << 20
};

static const int64_t WAIT_NS = 50 * NS_PER_MS; // at a time, so that an interrupt is heard
// On the monotonic clock.
static const int64_t LONGEST_SILENCE_NS = 5 * NS_PER_S;
static const int64_t LONGEST_UNALIGNED_WAIT_NS = 8 * NS_PER_S;
static const int64_t LONGEST_WAIT_NS = 30 * NS_PER_S;

struct matched_source {
    struct capture_source *here;
    struct upstream_feed *feed; // NULL once it has ended
    struct upstream *upstream;
    enum source_patience patience;
    enum capture_status status; // of here
    struct error error;
    struct backlog backlog;
    bool oldest_is_spent; // but its payloads may still be in use
    int64_t heard_ns;     // from the feed, on the monotonic clock
    int64_t now_ns;
    size_t warnings_seen;
    struct notices notices;
};

static bool take_there(struct matched_source *source, int64_t wait_ns) {
    if (!source->feed)
        return false;
    struct error error;
    enum feed_outcome outcome =
        upstream_feed_take(source->feed, source->upstream, wait_ns, &source->notices.list, &error);
    if (outcome == FEED_TAKEN)
        source->heard_ns = time_now_ns(CLOCK_MONOTONIC);
    if (outcome == FEED_FAILED)
        notices_tell_of_failure(&source->notices, &error);
    if (outcome == FEED_FAILED || outcome == FEED_ENDED) {
        upstream_feed_destroy(source->feed);
        source->feed = NULL;
    }
    return outcome != FEED_NOT_YET;
}

static void check_patience(struct matched_source *source, const struct waiting_batch *oldest) {
    if (source->patience == SOURCE_WAITS)
        return;
    struct upstream_state state = upstream_state(source->upstream);
    int64_t clock_ns = time_now_ns(CLOCK_MONOTONIC);
    int64_t waited_ns = clock_ns - oldest->since_ns;
    bool is_silent =
        clock_ns - source->heard_ns > LONGEST_SILENCE_NS && waited_ns > LONGEST_SILENCE_NS;
    if (is_silent)
        notices_tell_of_silence(&source->notices, &state);
    if (is_silent || waited_ns > (state.aligned ? LONGEST_WAIT_NS : LONGEST_UNALIGNED_WAIT_NS) ||
        (source->patience == SOURCE_IS_LIVE && source->backlog.bytes > MOST_BACKLOG_BYTES))
        upstream_stop_waiting(source->upstream);
}

// False if the oldest datagram must wait.
static bool hand_on(struct matched_source *source, struct waiting_batch *oldest,
                    struct batch_store *store) {
    struct capture_batch *rest = &oldest->rest;
    size_t count = upstream_match(source->upstream, rest->datagrams, rest->count);
    if (count == 0 && rest->count > 0)
        return false;
    while (store->capacity < count) {
        if (!batch_store_grow(store))
            return true;
    }
    store->count = count;
    if (count > 0) {
        memcpy(store->datagrams, rest->datagrams, count * sizeof *rest->datagrams);
        upstream_hand_on(source->upstream, store->datagrams, count);
        source->now_ns = rest->datagrams[count - 1].time_ns;
        rest->datagrams += count;
        rest->count -= count;
    }
    store->drops = rest->drops;
    rest->drops = (struct capture_drops){0};
    source->oldest_is_spent = rest->count == 0;
    if (source->oldest_is_spent)
        source->now_ns = rest->now_ns;
    return true;
}

static void read_here(struct matched_source *source, struct batch_store *store) {
    if (!backlog_keep(&source->backlog)) {
        store->out_of_memory = true;
        return;
    }
    struct capture_batch batch;
    source->status = capture_read(source->here, &batch, &source->error);
    if (source->status != CAPTURE_MORE)
        return;
    upstream_show_here(source->upstream, batch.datagrams, batch.count, batch.now_ns);
    backlog_add(&source->backlog, &batch, time_now_ns(CLOCK_MONOTONIC));
}

// Returns with datagrams, or after a short wait.
static void advance(struct matched_source *source, struct batch_store *store) {
    int64_t due_ns = time_now_ns(CLOCK_MONOTONIC) + WAIT_NS;
    for (bool has_read = false; !store->out_of_memory;) {
        struct waiting_batch *oldest = backlog_oldest(&source->backlog);
        if (oldest && hand_on(source, oldest, store))
            return;
        bool must_wait = source->patience == SOURCE_WAITS || source->status != CAPTURE_MORE ||
                         source->backlog.bytes > MOST_BACKLOG_BYTES;
        int64_t left_ns = due_ns - time_now_ns(CLOCK_MONOTONIC);
        bool may_wait = oldest && (must_wait || source->patience == SOURCE_IS_PIPE);
        bool wants = (oldest && must_wait) || upstream_is_behind(source->upstream);
        bool took = wants && left_ns > 0 && take_there(source, may_wait ? left_ns : 0);
        if (oldest)
            check_patience(source, oldest);
        if (took)
            continue;
        if (has_read || source->status != CAPTURE_MORE || (oldest && must_wait)) {
            if (oldest)
                hand_on(source, oldest, store);
            return;
        }
        read_here(source, store);
        has_read = true;
        if (source->patience == SOURCE_IS_LIVE)
            due_ns = time_now_ns(CLOCK_MONOTONIC) + WAIT_NS;
    }
}

static void describe(struct matched_source *source, bool has_ended, struct batch_store *store) {
    struct upstream_state state = upstream_state(source->upstream);
    const struct capture_statistics *here = capture_statistics(source->here);
    struct capture_statistics *list = &source->notices.list;
    for (; source->warnings_seen < here->warning_count; source->warnings_seen++)
        capture_warn(list, "%s", here->warnings[source->warnings_seen].message);
    notices_update(&source->notices, &state, !source->feed, has_ended);
    store->statistics = *here;
    store->statistics.warning_count = list->warning_count;
    memcpy(store->statistics.warnings, list->warnings,
           list->warning_count * sizeof *list->warnings);
    store->now_ns = source->now_ns;
    store->error = source->error;
    store->out_of_memory |= state.out_of_memory;
}

static enum capture_status fill(void *context, struct batch_store *store) {
    struct matched_source *source = context;
    if (source->oldest_is_spent)
        backlog_drop_oldest(&source->backlog);
    source->oldest_is_spent = false;
    advance(source, store);
    bool has_ended = source->status != CAPTURE_MORE && !backlog_oldest(&source->backlog);
    describe(source, has_ended, store);
    return has_ended ? source->status : CAPTURE_MORE;
}

// What has arrived still gets its chance of a match, but not for ever.
static void stop(void *context) {
    struct matched_source *source = context;
    capture_stop(source->here);
    if (source->patience == SOURCE_WAITS)
        source->patience = SOURCE_IS_PIPE;
}

static void destroy(void *context) {
    struct matched_source *source = context;
    while (backlog_oldest(&source->backlog))
        backlog_drop_oldest(&source->backlog);
    upstream_feed_destroy(source->feed);
    capture_close(source->here);
    free(source);
}

struct capture_source *upstream_source_create(struct capture_source *here,
                                              struct upstream_feed *feed, struct upstream *upstream,
                                              enum source_patience patience,
                                              const struct upstream_state *apart,
                                              struct error *error) {
    struct matched_source *source = malloc(sizeof *source);
    if (!source) {
        upstream_feed_destroy(feed);
        capture_close(here);
        error_fail_memory(error);
        return NULL;
    }
    *source = (struct matched_source){.here = here,
                                      .feed = feed,
                                      .upstream = upstream,
                                      .patience = patience,
                                      .notices = {.is_live = patience != SOURCE_WAITS}};
    if (!feed) {
        upstream_end_there(upstream);
        notices_update(&source->notices, apart, true, true);
        source->notices.told = ~0U;
    }
    return capture_source_create(&(struct producer){source, fill, stop, destroy}, error);
}
