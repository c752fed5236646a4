// rtpgauge top: the dashboard, on interfaces or on a recording.
#include "base/time.h"
#include "cli/dashboard/exit_report.h"
#include "cli/dashboard/terminal.h"
#include "cli/measure/loop.h"
#include "cli/options/measure.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define LIVE_REFRESH_NS NS_PER_S
#define FILE_REFRESH_NS (250 * NS_PER_MS)

enum {
    // A signal that comes just before a wait is seen no later than this.
    LONGEST_WAIT_MS = 500
};

struct top {
    struct measure_options measure;
    struct live_options live;
    double speed; // 0 unless given
    bool shows_all;
    struct invocation invocation;

    struct phrase title;
    struct terminal *terminal;
    struct feed *feed;
    struct snapshot *snapshot;
    struct view view;
    bool needs_drawing;
    bool has_failed;
    struct error error;
};

static bool parse_speed(const char *text, void *target, struct error *error) {
    char *end;
    double speed = strtod(text, &end);
    *(double *)target = speed;
    if (speed >= VIEW_LEAST_SPEED && speed <= VIEW_MOST_SPEED && (!*end || strcmp(end, "x") == 0))
        return true;
    return error_fail(error, ERROR_INPUT, "'%s' is not a speed from %g to %g; 1 is real time", text,
                      VIEW_LEAST_SPEED, VIEW_MOST_SPEED);
}

static const struct option_spec dashboard_specs[] = {
    {"speed", 0, "FACTOR", parse_speed, offsetof(struct top, speed),
     "replay the file at this many times real time (default: open on all of it)"},
    {"all", 'a', NULL, value_switch, offsetof(struct top, shows_all),
     "give every stream and path in a live capture's final report, not only the worst"},
    {0}};

static enum feed_input input_of(const struct top *top) {
    for (size_t i = 0; i < top->invocation.argument_count; i++) {
        const char *path = top->invocation.arguments[i];
        struct stat status;
        if (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
            return FEED_PIPE;
    }
    return top->live.interfaces.count > 0 ? FEED_INTERFACES : FEED_FILES;
}

static struct phrase title_of(const struct top *top) {
    if (top->invocation.argument_count > 0)
        return wording_files(&(struct results){.files = top->invocation.arguments,
                                               .file_count = top->invocation.argument_count});
    struct phrase title = {""};
    for (size_t i = 0; i < top->live.interfaces.count; i++)
        sentence_add(title.text, "%s%s", i ? ", " : "", top->live.interfaces.names[i]);
    return title;
}

static void show(struct top *top, struct snapshot *snapshot) {
    view_show(&top->view, snapshot);
    snapshot_destroy(top->snapshot);
    top->snapshot = snapshot;
    top->needs_drawing = true;
}

static void take_snapshot(struct top *top) {
    struct snapshot *snapshot = feed_take(top->feed);
    if (snapshot)
        show(top, snapshot);
}

static double speed_of(const struct view *view) {
    return !view->is_replaying ? INFINITY : view->is_paused ? 0 : view->speed;
}

// In place of any feed before, with which it would share the second capture.
static struct capture_source *open_source(struct top *top) {
    feed_destroy(top->feed);
    top->feed = NULL;
    return live_open(&top->live, &top->invocation, &top->measure, &top->error);
}

static bool start_feed(struct top *top, struct capture_source *source) {
    show(top, NULL);
    struct feed_settings settings = {top->view.input, &top->measure.settings, &top->live};
    top->feed = source ? feed_start(&settings, source, speed_of(&top->view), &top->error) : NULL;
    top->has_failed = !top->feed;
    top->view.failure = NULL;
    return top->feed != NULL;
}

static bool has_packets(const struct top *top) {
    return top->snapshot && top->snapshot->totals.capture.packets > 0;
}

static void finish_feed(struct top *top) {
    top->has_failed = !feed_finish(top->feed, &top->error);
    top->view.failure = top->has_failed ? top->error.message : NULL;
    take_snapshot(top);
}

// False when it is time to leave.
static bool follow_feed(struct top *top) {
    bool is_live = top->view.input == FEED_INTERFACES;
    if (top->view.is_paused && !(is_live && feed_has_ended(top->feed)))
        return true;
    if (!feed_has_ended(top->feed)) {
        take_snapshot(top);
        return true;
    }
    finish_feed(top);
    // What was read before a failure is still worth a look.
    return !is_live && (!top->has_failed || has_packets(top));
}

// False when it is time to leave.
static bool follow_keys(struct top *top) {
    for (uint32_t key; terminal_key(&key);) {
        enum view_request request = view_press(&top->view, key);
        if (request == VIEW_QUIT || (request == VIEW_REPLAY && !start_feed(top, open_source(top))))
            return false;
        feed_set_speed(top->feed, speed_of(&top->view));
        top->needs_drawing = true;
    }
    return true;
}

static bool draw(struct top *top) {
    struct canvas *canvas = terminal_canvas(top->terminal);
    top->view.out_of_memory |= !canvas;
    if (top->view.out_of_memory)
        return false;
    view_draw(&top->view, canvas);
    terminal_show(top->terminal);
    top->needs_drawing = false;
    return true;
}

// Nobody is left to read a report, and the last window of many paths can take seconds to close.
static _Noreturn void abandon(struct top *top) {
    terminal_close(top->terminal);
    _exit(STATUS_FAILED);
}

static void run_screen(struct top *top) {
    int64_t refresh_ns = top->view.input == FEED_FILES ? FILE_REFRESH_NS : LIVE_REFRESH_NS;
    for (int64_t ask_ns = 0; !top->needs_drawing || draw(top);) {
        int64_t now_ns = time_now_ns(CLOCK_MONOTONIC);
        if (now_ns >= ask_ns) {
            if (!top->view.is_paused)
                feed_ask(top->feed);
            ask_ns = now_ns + refresh_ns;
        }
        int wait_ms = clamp_int((int)((ask_ns - now_ns) / NS_PER_MS) + 1, 0, LONGEST_WAIT_MS);
        int descriptor = top->view.is_paused ? -1 : feed_descriptor(top->feed);
        if (!terminal_wait(top->terminal, descriptor, wait_ms))
            abandon(top);
        if (measure_interrupted() || !follow_keys(top) || !follow_feed(top))
            return;
    }
}

// Once the terminal has been restored.
static int conclude(struct top *top) {
    int status = STATUS_DONE;
    if (top->feed)
        finish_feed(top);
    if (top->snapshot && top->view.input != FEED_FILES && (!top->has_failed || has_packets(top)))
        status = exit_report_write(top->snapshot, &top->measure.settings, top->title.text,
                                   top->shows_all);
    if (top->snapshot)
        exit_report_warn(top->snapshot);
    if (top->has_failed)
        return message_error(&top->error);
    return top->view.out_of_memory ? message_no_memory() : status;
}

static int open_and_run(struct top *top) {
    // The terminal comes before root is given up, since its description may be in root's home.
    top->terminal = terminal_open(&top->error);
    struct capture_source *source = top->terminal ? open_source(top) : NULL;
    if (!source)
        return message_error(&top->error);
    int status = live_begin(&top->live);
    if (status != STATUS_DONE) {
        capture_close(source);
        return status;
    }
    measure_catch_interrupts();
    if (start_feed(top, source))
        run_screen(top);
    terminal_close(top->terminal);
    top->terminal = NULL;
    return conclude(top);
}

static int run(int argc, char **argv) {
    struct top top = {.measure = measure_defaults()};
    const struct option_group groups[] = {{"Dashboard", dashboard_specs, &top},
                                          LIVE_GROUP(&top.live),
                                          MEASURE_GROUPS(&top.measure),
                                          {0}};
    if (!options_parse(&command_top, groups, argc, argv, &top.invocation))
        return top.invocation.status;
    int status = live_check_choice(&top.live, &top.invocation);
    if (status != STATUS_DONE)
        return status;
    enum feed_input input = input_of(&top);
    if (input == FEED_INTERFACES && top.speed > 0)
        return message_usage("--speed is for a recording; leave it out, or name a file");

    top.title = title_of(&top);
    top.view = view_of(top.title.text, input, &top.measure.settings.policy);
    top.view.is_replaying = top.speed > 0;
    top.view.speed = top.speed > 0 ? top.speed : 1;
    top.measure.settings.is_live = input == FEED_INTERFACES;
    top.measure.settings.keep_idle_paths = input != FEED_INTERFACES;
    status = measure_prepare(&top.measure);
    if (status == STATUS_DONE)
        status = open_and_run(&top);
    terminal_close(top.terminal);
    feed_destroy(top.feed);
    view_free(&top.view);
    snapshot_destroy(top.snapshot);
    measure_release(&top.measure);
    return status;
}

const struct command command_top = {
    .name = "top",
    .summary = "Show paths, streams and calls on a dashboard, live or from a file",
    .synopsis = "-i IFACE [OPTION]...\n"
                "FILE... [--speed FACTOR] [OPTION]...",
    .description = "Shows how busy each path's bottleneck is and whether one more call fits, and "
                   "each stream's jitter, loss and quality. The keys are at the foot of the "
                   "screen, and ? explains them. A file opens on the whole recording, and r "
                   "replays it. A live capture ends with a report.",
    .examples = "# A live 2 Mbit/s link\n"
                "sudo rtpgauge top -i eth1 --link-rate 2M\n"
                "# A recording, ten times as fast as it happened\n"
                "rtpgauge top call.pcap --link-rate 2M --speed 10\n"
                "# A link on another machine\n"
                "ssh probe tcpdump -U -i eth1 -w - udp | rtpgauge top -",
    .run = run,
};
