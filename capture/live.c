// Several interfaces read as one capture, in order of time.
#include "base/time.h"
#include "capture/decode/decoder.h"
#include "capture/interface.h"
#include "capture/link_events.h"
#include "capture/mirror.h"
#include "capture/producer.h"

#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    WAIT_MS = 100,
    MERGE_WAIT_MS = 10,
    BATCH_FRAMES = 1024,
    // Seconds of a busy link, which is as long as thousands of paths may take to close a window.
    MOST_BACKLOG_BYTES = 256 << 20,
};

// Once an interface is idle, nothing older than this can still come from it.
#define LATENESS_NS (4 * NS_PER_MS * INTERFACE_HOLD_MS)

struct feed {
    struct interface interface;
    struct frame head; // its earliest frame, if has_head
    bool has_head;
    bool has_failed;
};

struct live {
    struct feed feeds[CAPTURE_MAX_INTERFACES];
    size_t feed_count;
    struct mirror *mirror; // NULL for none
    struct link_events link_events;
    int64_t now_ns;
    _Atomic int64_t asked_stop_ns; // by any thread; 0 until then
    int64_t stop_ns;
    bool has_backlog;
    bool has_failed;
    struct error failure;
    struct decoder decoder;
};

static void stop(void *context) {
    struct live *live = context;
    atomic_compare_exchange_strong(&live->asked_stop_ns, &(int64_t){0},
                                   time_now_ns(CLOCK_REALTIME));
}

static void heed_stop(struct live *live) {
    if (live->stop_ns == TIME_LIMIT_NS && live->asked_stop_ns != 0)
        live->stop_ns = live->asked_stop_ns;
}

// A failure ends the capture as a signal does. The kernel may still hold frames of any interface,
// the failed one too, so all are read to the end.
static void advance(struct live *live, struct feed *feed) {
    struct error error = {0};
    enum interface_status status = interface_next(&feed->interface, &feed->head, &error);
    feed->has_head = status == INTERFACE_FRAME;
    if (status != INTERFACE_FAILED)
        return;
    if (!live->has_failed)
        live->failure = error;
    live->has_failed = feed->has_failed = true;
    stop(live);
    heed_stop(live);
}

static void wait_for_frames(const struct live *live) {
    struct pollfd idle[CAPTURE_MAX_INTERFACES];
    nfds_t count = 0;
    int wait_ms = live->stop_ns == TIME_LIMIT_NS ? WAIT_MS : MERGE_WAIT_MS;
    for (size_t i = 0; i < live->feed_count; i++) {
        const struct feed *feed = &live->feeds[i];
        if (!feed->has_failed && !feed->has_head)
            idle[count++] = (struct pollfd){.fd = feed->interface.descriptor, .events = POLLIN};
    }
    poll(idle, count, wait_ms);
}

// The feed whose head comes next, or NULL while an idle one may yet give an earlier frame.
static struct feed *next_feed(struct live *live, int64_t clock_ns) {
    struct feed *earliest = NULL;
    bool all_have_heads = true;
    for (struct feed *feed = live->feeds; feed < live->feeds + live->feed_count; feed++) {
        all_have_heads &= feed->has_head;
        if (feed->has_head && (!earliest || feed->head.time_ns < earliest->head.time_ns))
            earliest = feed;
    }
    if (!earliest || earliest->head.time_ns > live->stop_ns)
        return NULL;
    // A frame from the future was stamped before the clock was set back.
    bool is_settled = llabs(clock_ns - earliest->head.time_ns) >= LATENESS_NS;
    return all_have_heads || is_settled ? earliest : NULL;
}

// A socket has no lateness, so nothing need wait for it. True if some are left that are due.
static bool take_mirrored(struct live *live, struct batch_store *store, int64_t due_ns) {
    struct mirror *mirror = live->mirror;
    for (size_t taken = 0; mirror && mirror->has_head && mirror->head.time_ns <= due_ns; taken++) {
        if (taken == BATCH_FRAMES)
            return true;
        struct frame frame = mirror->head;
        frame.captured = batch_store_copy(store, frame.captured);
        decoder_take(&live->decoder, &frame, 1);
        mirror_advance(mirror, &live->decoder.statistics);
    }
    return false;
}

// True if frames are left that could be taken at once.
static bool take_frames(struct live *live, struct batch_store *store, int64_t clock_ns) {
    for (size_t i = 0; i < live->feed_count; i++) {
        if (!live->feeds[i].has_head)
            advance(live, &live->feeds[i]);
    }
    if (live->mirror && !live->mirror->has_head)
        mirror_advance(live->mirror, &live->decoder.statistics);
    for (size_t taken = 0; taken < BATCH_FRAMES; taken++) {
        struct feed *feed = next_feed(live, clock_ns);
        if (!feed) {
            int64_t settled_ns = clock_ns - LATENESS_NS;
            return take_mirrored(live, store,
                                 settled_ns < live->stop_ns ? settled_ns : live->stop_ns);
        }
        take_mirrored(live, store, feed->head.time_ns);
        struct frame frame = feed->head;
        frame.captured = batch_store_copy(store, frame.captured);
        decoder_take(&live->decoder, &frame, 1);
        advance(live, feed);
    }
    return true;
}

static bool is_captured(const struct live *live, const char *name) {
    for (size_t i = 0; i < live->feed_count; i++) {
        const char *captured = live->feeds[i].interface.name;
        if (strcmp(captured, name) == 0 || strcmp(captured, "any") == 0)
            return true;
    }
    return false;
}

static void note_returns(struct live *live, struct capture_drops *drops) {
    for (char name[IF_NAMESIZE]; link_events_next_return(&live->link_events, name);) {
        if (!is_captured(live, name))
            continue;
        drops->link_returned_ns = time_now_ns(CLOCK_REALTIME);
        capture_warn(&live->decoder.statistics,
                     "%s was down and is back; what it missed is not held against the network",
                     name);
    }
}

static void count_drops(struct live *live, struct capture_drops *drops) {
    for (size_t i = 0; i < live->feed_count; i++)
        drops->packets += interface_new_drops(&live->feeds[i].interface);
    drops->until_ns = time_now_ns(CLOCK_REALTIME);
    live->decoder.statistics.dropped += drops->packets;
}

static enum capture_status fill(void *context, struct batch_store *store) {
    struct live *live = context;
    live->decoder.store = store;
    if (!live->has_backlog)
        wait_for_frames(live);
    heed_stop(live);
    int64_t clock_ns = time_now_ns(CLOCK_REALTIME);
    if (live->stop_ns != TIME_LIMIT_NS && live->stop_ns > clock_ns) // the clock was set back
        live->stop_ns = clock_ns;
    live->has_backlog = take_frames(live, store, clock_ns);
    count_drops(live, &store->drops);
    note_returns(live, &store->drops);

    int64_t settled_ns = clock_ns - LATENESS_NS;
    bool has_ended = !live->has_backlog && settled_ns >= live->stop_ns;
    live->now_ns = live->decoder.statistics.last_ns;
    if (!live->has_backlog && settled_ns > live->now_ns)
        live->now_ns = has_ended ? live->stop_ns : settled_ns;
    decoder_advance(&live->decoder, live->now_ns);
    if (has_ended)
        decoder_finish(&live->decoder);
    store->now_ns = live->now_ns;
    store->statistics = live->decoder.statistics;
    if (!has_ended)
        return CAPTURE_MORE;
    store->error = live->failure;
    return live->has_failed ? CAPTURE_FAILED : CAPTURE_END;
}

static void destroy(void *context) {
    struct live *live = context;
    for (size_t i = 0; i < live->feed_count; i++)
        interface_close(&live->feeds[i].interface);
    mirror_destroy(live->mirror);
    link_events_close(&live->link_events);
    decoder_free(&live->decoder);
    free(live);
}

static bool check_names(const char *const *names, size_t count, struct error *error) {
    bool usable = count > 0 && count <= CAPTURE_MAX_INTERFACES;
    if (!usable)
        error_fail(error, ERROR_INPUT, "name from 1 to %d interfaces, or any",
                   CAPTURE_MAX_INTERFACES);
    for (size_t i = 0; usable && i < count; i++) {
        bool repeats = count > 1 && strcmp(names[i], "any") == 0;
        for (size_t before = 0; before < i; before++)
            repeats |= strcmp(names[i], names[before]) == 0;
        if (repeats)
            usable = error_fail(error, ERROR_INPUT,
                                "-i %s would capture packets twice; leave it out", names[i]);
    }
    error->kind = usable ? ERROR_INPUT : ERROR_USAGE;
    return usable;
}

struct capture_source *capture_open_live(const char *const *interfaces, size_t interface_count,
                                         const char *filter, struct error *error) {
    return capture_open_live_with_hep(interfaces, interface_count, filter, -1, error);
}

struct capture_source *capture_open_live_with_hep(const char *const *interfaces,
                                                  size_t interface_count, const char *filter,
                                                  int hep_descriptor, struct error *error) {
    struct mirror *mirror = hep_descriptor >= 0 ? mirror_create(hep_descriptor) : NULL;
    struct live *live = mirror || hep_descriptor < 0 ? calloc(1, sizeof *live) : NULL;
    if (!live)
        error_fail_memory(error);
    if (!live || !check_names(interfaces, interface_count, error)) {
        mirror_destroy(mirror);
        free(live);
        return NULL;
    }
    live->mirror = mirror;
    link_events_open(&live->link_events);
    decoder_init(&live->decoder);
    live->decoder.statistics.dropped_known = true;
    live->stop_ns = TIME_LIMIT_NS;
    for (size_t i = 0; i < interface_count; i++) {
        live->feed_count++;
        if (!interface_open(&live->feeds[i].interface, interfaces[i], filter,
                            &live->decoder.statistics, error)) {
            destroy(live);
            return NULL;
        }
    }
    return capture_source_create(
        &(struct producer){live, fill, stop, destroy, true, MOST_BACKLOG_BYTES}, error);
}
