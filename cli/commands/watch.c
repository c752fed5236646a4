// rtpgauge watch: measures interfaces without a screen, and serves the results over HTTP.
#include "base/time.h"
#include "cli/commands/watch/journal.h"
#include "cli/http/listener.h"
#include "cli/http/server.h"
#include "cli/measure/live.h"
#include "cli/measure/loop.h"
#include "cli/options/measure.h"
#include "cli/render/figure.h"
#include "cli/report/wording.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define DEFAULT_HOLD_NS (30 * NS_PER_S)

struct watch {
    struct measure_options measure;
    struct live_options live;
    struct listener listener;
    int64_t hold_ns;
    bool appends;
    struct invocation invocation;

    struct capture_source *source;
    struct monitor *monitor;
    struct live_state *state;
    int descriptor; // listening, until the server owns it
    struct http_server *server;
    struct journal journal;
    uint64_t drops_told;
    int64_t drops_told_ns;
    bool conflict_told;
    bool links_checked;
    bool out_of_memory;
};

static const struct option_spec http_specs[] = {
    {"listen", 0, "[ADDR:]PORT", value_listener, offsetof(struct watch, listener),
     "serve /metrics, /admit, /paths, /streams, /calls and /healthz; a bare port is on loopback"},
    {"admit-hold", 0, "SECONDS", value_duration_ns, offsetof(struct watch, hold_ns),
     "how long /admit counts a call whose media has not begun (default: 30)"},
    {0}};

static const struct option_spec output_specs[] = {
    {"append", 0, NULL, value_switch, offsetof(struct watch, appends),
     "add to the file of -o, and open it anew on SIGHUP"},
    {0}};

static volatile sig_atomic_t is_asked_to_reopen;

static void note_hangup(int signal_number) {
    (void)signal_number;
    is_asked_to_reopen = true;
}

static void window_closed(void *context, const struct path_report *report) {
    struct watch *watch = context;
    const struct capture_statistics *statistics = capture_statistics(watch->source);
    struct journal_window window = {
        .report = report,
        .end_ns = statistics->first_ns + llround((report->start_s + report->duration_s) * NS_PER_S),
        .dropped = statistics->dropped,
    };
    watch->out_of_memory |=
        !live_state_post_window(watch->state, report, window.end_ns, &window.verdict_is_new);
    journal_window(&watch->journal, &window);
    if (!watch->links_checked && *monitor_unlisted_path(watch->monitor))
        message_warning("%s", totals_unused_links(watch->monitor).text);
    watch->links_checked = true;
}

static void stream_ended(void *context, const struct rtp_stream *stream, const char *path) {
    struct watch *watch = context;
    struct monitor_listener writer = journal_listener(&watch->journal);
    if (writer.stream_ended)
        writer.stream_ended(writer.context, stream, path);
}

static void path_ended(void *context, const struct path_report *whole) {
    struct watch *watch = context;
    live_state_remove_path(watch->state, whole->name);
    struct monitor_listener writer = journal_listener(&watch->journal);
    if (writer.path_ended)
        writer.path_ended(writer.context, whole);
}

static void problem_found(void *context, const struct call_report *call,
                          const struct call_problem *problem) {
    struct watch *watch = context;
    watch->out_of_memory |= watch->server && !live_state_post_problem(watch->state, problem);
    struct monitor_listener writer = journal_listener(&watch->journal);
    if (writer.problem_found)
        writer.problem_found(writer.context, call, problem);
}

static void call_ended(void *context, const struct call_report *call) {
    struct watch *watch = context;
    watch->out_of_memory |= watch->server && !live_state_post_ended_call(watch->state, call);
    struct monitor_listener writer = journal_listener(&watch->journal);
    if (writer.call_ended)
        writer.call_ended(writer.context, call);
}

// At most once a window, so that an overloaded probe does not flood its log as well.
static void tell_of_drops(struct watch *watch, int64_t now_ns) {
    uint64_t drops = capture_statistics(watch->source)->dropped - watch->drops_told;
    if (drops == 0 || llabs(now_ns - watch->drops_told_ns) < watch->measure.settings.rtp.window_ns)
        return;
    message_warning("the kernel dropped %s packet%s, which is not held against any path; narrow "
                    "the capture with -f, or give the probe more CPU",
                    figure_count(drops).text, figure_plural(drops));
    watch->drops_told += drops;
    watch->drops_told_ns = now_ns;
}

static void tell_of_conflict(struct watch *watch) {
    const struct rate_conflict *conflict = monitor_rate_conflict(watch->monitor);
    if (watch->conflict_told || conflict->given_bps == 0)
        return;
    message_warning("%s", totals_rate_conflict(conflict).text);
    watch->conflict_told = true;
}

static bool after_batch(void *context, const struct capture_batch *batch) {
    struct watch *watch = context;
    tell_of_drops(watch, batch->now_ns);
    if (is_asked_to_reopen) {
        is_asked_to_reopen = false;
        if (output_reopen(&watch->invocation.output))
            journal_begin(&watch->journal);
    }
    tell_of_conflict(watch);
    watch->out_of_memory |=
        watch->server &&
        !live_state_post_progress(watch->state, watch->source, watch->monitor, batch->now_ns);
    return output_flush(&watch->invocation.output) && !watch->out_of_memory &&
           live_has_time_left(&watch->live);
}

static int check_usage(const struct watch *watch) {
    const struct invocation *invocation = &watch->invocation;
    if (invocation->argument_count > 0)
        return message_usage("watch takes no file; give -i %s if that is an interface, or use "
                             "'rtpgauge analyze'",
                             invocation->arguments[0]);
    if (watch->live.interfaces.count == 0)
        return message_usage("watch needs an interface; give -i IFACE, or -i any");
    if (watch->appends && !invocation->output.path)
        return message_usage("--append adds to a file; give -o FILE");
    if (watch->appends && journal_gathers(&invocation->output))
        return message_usage("a report in that format cannot be added to; use --format ndjson");
    if (journal_gathers(&invocation->output) && !watch->live.duration_ns)
        return message_usage("that format is written when the capture ends; give --duration, or "
                             "use --format ndjson");
    return STATUS_DONE;
}

// Everything that may need root, or may be a mistake, before the output is touched.
static int open_inputs(struct watch *watch) {
    struct monitor_settings *settings = &watch->measure.settings;
    settings->is_live = true;
    settings->keep_idle_paths = journal_gathers(&watch->invocation.output);
    struct error error;
    struct monitor_listener listener = {watch,      window_closed, stream_ended,
                                        path_ended, call_ended,    problem_found};
    watch->monitor = monitor_create(settings, &listener, &error);
    if (!watch->monitor)
        return message_error(&error);
    watch->state = live_state_create(
        &(struct ledger_settings){settings->policy, settings->rtp.window_ns, watch->hold_ns},
        settings->links);
    if (!watch->state)
        return message_no_memory();
    if (watch->listener.is_wanted) {
        watch->descriptor = listener_open(&watch->listener, &error);
        if (watch->descriptor < 0)
            return message_error(&error);
    }
    watch->source = live_open(&watch->live, &watch->invocation, &watch->measure, &error);
    return watch->source ? STATUS_DONE : message_error(&error);
}

static int start(struct watch *watch) {
    int status = live_begin(&watch->live);
    if (status != STATUS_DONE)
        return status;
    char sentence[SENTENCE_BYTES] = "";
    for (size_t i = 0; i < watch->live.interfaces.count; i++)
        sentence_add(sentence, "%s %s", i ? "," : "watching", watch->live.interfaces.names[i]);
    if (watch->listener.is_wanted) {
        struct error error;
        watch->server = http_server_start(watch->descriptor, watch->state,
                                          watch->measure.settings.links, &error);
        if (!watch->server)
            return message_error(&error);
        watch->descriptor = -1;
        sentence_add(sentence, " and serving http://%s/",
                     wording_endpoint(&watch->listener.address, watch->listener.port).text);
    }
    message_note("%s", sentence);
    return STATUS_DONE;
}

static int measure(struct watch *watch) {
    watch->journal = (struct journal){
        .lines = {&watch->invocation.output, watch->source, watch->measure.settings.links},
        .results = {.settings = &watch->measure.settings,
                    .files = watch->live.interfaces.names,
                    .file_count = watch->live.interfaces.count}};
    journal_begin(&watch->journal);
    struct measure_loop loop = {.source = watch->source,
                                .monitor = watch->monitor,
                                .after_batch = after_batch,
                                .context = watch};
    struct error error;
    bool has_read = measure_loop_run(&loop, &error);
    struct totals totals;
    totals_take(&totals, watch->source, watch->monitor);
    journal_end(&watch->journal, &totals);
    output_flush(&watch->invocation.output);
    totals_warn(&totals);
    if (watch->out_of_memory)
        return message_no_memory();
    return has_read ? STATUS_DONE : message_error(&error);
}

static int watch_interfaces(struct watch *watch) {
    int status = measure_prepare(&watch->measure);
    if (status == STATUS_DONE)
        status = open_inputs(watch);
    if (status != STATUS_DONE)
        return status;
    watch->invocation.output.appends = watch->appends;
    if (watch->appends)
        sigaction(SIGHUP, &(struct sigaction){.sa_handler = note_hangup, .sa_flags = SA_RESTART},
                  NULL);
    if (!output_open(&watch->invocation.output))
        return STATUS_FAILED;
    status = start(watch);
    if (status == STATUS_DONE)
        status = measure(watch);
    int closing_status = output_close(&watch->invocation.output);
    return status == STATUS_DONE ? closing_status : status;
}

static int run(int argc, char **argv) {
    struct watch watch = {
        .measure = measure_defaults(), .hold_ns = DEFAULT_HOLD_NS, .descriptor = -1};
    const struct option_group groups[] = {LIVE_GROUP(&watch.live),
                                          {"HTTP", http_specs, &watch},
                                          MEASURE_GROUPS(&watch.measure),
                                          {"Output", output_specs, &watch},
                                          {0}};
    if (!options_parse(&command_watch, groups, argc, argv, &watch.invocation))
        return watch.invocation.status;
    int status = check_usage(&watch);
    if (status == STATUS_DONE)
        status = watch_interfaces(&watch);
    http_server_stop(watch.server);
    if (watch.descriptor >= 0)
        close(watch.descriptor);
    capture_close(watch.source);
    monitor_destroy(watch.monitor);
    live_state_destroy(watch.state);
    measure_release(&watch.measure);
    return status;
}

const struct command command_watch = {
    .name = "watch",
    .summary = "Measure a live interface, and serve the results over HTTP",
    .synopsis = "-i IFACE [OPTION]...",
    .description =
        "Reports each path at the end of every window, each problem of a call as it shows, and "
        "each stream and call when it ends. "
        "Ctrl-C or SIGTERM ends it with a full report. Capturing needs root or "
        "CAP_NET_RAW, and both are given up once the interface is open. The formats json "
        "and html are written at the end, and need --duration.",
    .examples = "# Follow the calls that come over a 2 Mbit/s link\n"
                "rtpgauge watch -i eth1 --link-rate 2M\n"
                "# Feed Prometheus, answer a SIP proxy, and keep a log\n"
                "rtpgauge watch -i eth1 --links links.csv --listen 9464 --format ndjson\n"
                "# Five minutes, as a page to attach to a ticket\n"
                "rtpgauge watch -i any --duration 300 --format html -o report.html",
    .formats = FORMAT_ALL,
    .run = run,
};
