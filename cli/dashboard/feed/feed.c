#include "cli/dashboard/feed/feed.h"

#include "base/threads.h"
#include "cli/dashboard/feed/archive.h"
#include "cli/dashboard/feed/replay.h"
#include "cli/measure/loop.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define REPLAY_STEP_NS (40 * NS_PER_MS)

struct feed {
    struct feed_settings settings;
    struct capture_source *source;
    struct monitor *monitor;
    struct archive archive;
    bool has_read;
    struct error error;

    pthread_t thread;
    bool must_join;
    int descriptor;

    _Atomic double speed;
    atomic_bool is_asked;
    atomic_bool must_stop;
    atomic_bool has_ended;
    struct snapshot *_Atomic newest;
};

static void post(struct feed *feed, enum snapshot_phase phase) {
    struct snapshot *snapshot = archive_snapshot(&feed->archive, feed->monitor, phase);
    if (snapshot)
        totals_take(&snapshot->totals, feed->source, feed->monitor);
    snapshot_destroy(atomic_exchange(&feed->newest, snapshot));
    feed->has_ended = phase == SNAPSHOT_WHOLE;
    eventfd_write(feed->descriptor, 1);
}

static bool may_go_on(const struct feed *feed) {
    return !feed->must_stop && !feed->archive.out_of_memory &&
           live_has_time_left(feed->settings.live);
}

static bool after_batch(void *context, const struct capture_batch *batch) {
    struct feed *feed = context;
    archive_advance(&feed->archive, batch->now_ns);
    bool is_hurrying = feed->settings.input == FEED_FILES && isinf(feed->speed);
    if (atomic_exchange(&feed->is_asked, false))
        post(feed, is_hurrying ? SNAPSHOT_READING : SNAPSHOT_RUNNING);
    return may_go_on(feed);
}

// Returns at the end of the input, or when there is no more reason to wait. False if it failed.
static bool play(struct feed *feed) {
    struct replay replay = {0};
    struct capture_batch rest = {0};
    int64_t clock_ns = time_now_ns(CLOCK_MONOTONIC);
    while (may_go_on(feed) && (rest.count > 0 || isfinite(feed->speed))) {
        if (rest.count > 0)
            nanosleep(&(struct timespec){.tv_nsec = REPLAY_STEP_NS}, NULL);
        else if (capture_read(feed->source, &rest, &feed->error) != CAPTURE_MORE)
            break;
        if (rest.count == 0)
            continue;
        int64_t waited_ns = time_now_ns(CLOCK_MONOTONIC) - clock_ns;
        clock_ns += waited_ns;
        struct capture_batch due = replay_take_due(&replay, &rest, ns_to_s(waited_ns), feed->speed);
        if (!monitor_feed(feed->monitor, &due, &feed->error))
            return false;
        after_batch(feed, &due);
    }
    return true;
}

static void *run(void *context) {
    struct feed *feed = context;
    struct measure_loop loop = {.source = feed->source,
                                .monitor = feed->monitor,
                                .after_batch = after_batch,
                                .context = feed,
                                .quiet = true};
    // A source that has ended or failed says so again, to the loop.
    if (play(feed))
        feed->has_read = measure_loop_run(&loop, &feed->error);
    else
        monitor_finish(feed->monitor);
    post(feed, SNAPSHOT_WHOLE);
    if (feed->archive.out_of_memory)
        feed->has_read = error_fail_memory(&feed->error);
    return NULL;
}

// Returns an error number. Signals are for the screen's thread, which ncurses' handlers assume.
static int start_thread(struct feed *feed) {
    feed->descriptor = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    int failure = feed->descriptor < 0 ? errno : threads_start(&feed->thread, run, feed);
    feed->must_join = !failure;
    return failure;
}

struct feed *feed_start(const struct feed_settings *settings, struct capture_source *source,
                        double speed, struct error *error) {
    struct feed *feed = malloc(sizeof *feed);
    if (!feed) {
        capture_close(source);
        error_fail_memory(error);
        return NULL;
    }
    *feed = (struct feed){.settings = *settings,
                          .source = source,
                          .archive = {.is_live = settings->input == FEED_INTERFACES,
                                      .window_ns = settings->monitor->rtp.window_ns},
                          .descriptor = -1,
                          .speed = speed};
    struct monitor_listener listener = archive_listener(&feed->archive);
    feed->monitor = monitor_create(settings->monitor, &listener, error);
    int failure = feed->monitor ? start_thread(feed) : 0;
    if (failure)
        error_fail(error, ERROR_INPUT,
                   "cannot start measuring: %s; raise the limits that ulimit -a shows",
                   strerror(failure));
    if (feed->must_join)
        return feed;
    feed_destroy(feed);
    return NULL;
}

void feed_set_speed(struct feed *feed, double speed) {
    if (isfinite(feed->speed))
        feed->speed = speed;
}

void feed_ask(struct feed *feed) {
    feed->is_asked = true;
}

int feed_descriptor(const struct feed *feed) {
    return feed->descriptor;
}

struct snapshot *feed_take(struct feed *feed) {
    eventfd_t posts;
    eventfd_read(feed->descriptor, &posts);
    return atomic_exchange(&feed->newest, NULL);
}

bool feed_has_ended(const struct feed *feed) {
    return feed->has_ended;
}

bool feed_finish(struct feed *feed, struct error *error) {
    feed->must_stop = true;
    if (feed->must_join)
        pthread_join(feed->thread, NULL);
    feed->must_join = false;
    *error = feed->error;
    return feed->has_read;
}

void feed_destroy(struct feed *feed) {
    if (!feed)
        return;
    struct error unheard;
    feed_finish(feed, &unheard);
    snapshot_destroy(feed->newest);
    monitor_destroy(feed->monitor);
    archive_free(&feed->archive);
    capture_close(feed->source);
    if (feed->descriptor >= 0)
        close(feed->descriptor);
    free(feed);
}
