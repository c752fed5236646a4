#include "cli/measure/loop.h"

#include "base/time.h"
#include "cli/message.h"
#include "cli/render/progress.h"

#include <signal.h>
#include <stdatomic.h>

// One request can come as two signals: timeout(1) signals its child and then the whole group.
#define SAME_REQUEST_NS NS_PER_S

static _Atomic int64_t interrupted_ns; // 0 until then

static void note_interrupt(int signal_number) {
    int64_t now_ns = time_now_ns(CLOCK_MONOTONIC);
    if (!interrupted_ns) {
        interrupted_ns = now_ns;
    } else if (now_ns - interrupted_ns > SAME_REQUEST_NS) {
        signal(signal_number, SIG_DFL);
        raise(signal_number);
    }
}

void measure_catch_interrupts(void) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool measure_interrupted(void) {
    return interrupted_ns != 0;
}

static void show_state(const struct measure_loop *loop, size_t *warnings_shown) {
    const struct capture_statistics *statistics = capture_statistics(loop->source);
    for (; !loop->quiet && *warnings_shown < statistics->warning_count; ++*warnings_shown)
        message_warning("%s", statistics->warnings[*warnings_shown].message);
    if (loop->shows_progress)
        progress_update(
            (double)(statistics->total_bytes ? statistics->read_bytes : statistics->packets),
            (double)statistics->total_bytes);
}

static bool read_all(const struct measure_loop *loop, struct error *error) {
    size_t warnings_shown = 0;
    for (bool stopping = false;;) {
        struct capture_batch batch;
        enum capture_status status = capture_read(loop->source, &batch, error);
        show_state(loop, &warnings_shown);
        if (status != CAPTURE_MORE)
            return status == CAPTURE_END;

        if (!monitor_feed(loop->monitor, &batch, error))
            return false;
        bool go_on = !loop->after_batch || loop->after_batch(loop->context, &batch);
        if (!stopping && (!go_on || measure_interrupted() || monitor_is_past_span(loop->monitor))) {
            capture_stop(loop->source);
            stopping = true;
        }
    }
}

bool measure_loop_run(const struct measure_loop *loop, struct error *error) {
    if (loop->shows_progress)
        progress_begin("Reading packets");
    bool done = read_all(loop, error);
    if (loop->shows_progress)
        progress_end();
    monitor_finish(loop->monitor);
    return done;
}
