// rtpgauge admit: one decision, as an exit status.
#include "base/time.h"
#include "cli/measure/live.h"
#include "cli/measure/loop.h"
#include "cli/options/measure.h"
#include "cli/render/text.h"
#include "cli/report/wording.h"
#include "estimator/admission/ledger.h"

#define DEFAULT_DURATION_NS (10 * NS_PER_S)

struct admit {
    struct measure_options measure;
    struct live_options live;
    struct caller {
        bool is_given;
        struct address address;
    } caller;
    bool by_quality;
    struct invocation invocation;

    char wanted_path[PATH_NAME_BYTES]; // empty: whichever has the least room
    struct path_report path;
    size_t candidates;
};

static bool parse_caller(const char *text, void *target, struct error *error) {
    struct caller *caller = target;
    caller->is_given = true;
    return value_address(text, &caller->address, error);
}

static const struct option_spec specs[] = {
    {"source", 0, "ADDRESS", parse_caller, offsetof(struct admit, caller),
     "decide for the path that this address sends over (default: the path with the least room)"},
    {"quality", 0, NULL, value_switch, offsetof(struct admit, by_quality),
     "decide by the delay and loss limits alone, which needs no utilization figure"},
    {0}};

static enum verdict verdict_of(const struct admit *admit, const struct path_report *path) {
    return admit->by_quality ? path->admission.quality_verdict : path->admission.verdict;
}

// A refusal outweighs an unknown, and that an admission. A path whose calls ended long ago says
// nothing about the others.
static double room_of(const struct admit *admit, const struct path_report *path) {
    if (path->condition.load.unknown_cause == UNKNOWN_CAUSE_STALE)
        return INFINITY;
    if (verdict_of(admit, path) == VERDICT_ADMIT)
        return fmax(path->admission.calls_available, 1);
    return verdict_of(admit, path) == VERDICT_REJECT ? -1 : 0;
}

static void path_ended(void *context, const struct path_report *whole) {
    struct admit *admit = context;
    if (admit->caller.is_given && strcmp(whole->name, admit->wanted_path) != 0)
        return;
    if (admit->candidates++ == 0 || room_of(admit, whole) < room_of(admit, &admit->path))
        admit->path = *whole;
}

static bool after_batch(void *context, const struct capture_batch *batch) {
    (void)batch;
    return live_has_time_left(&((const struct admit *)context)->live);
}

static void put_answer(const struct admit *admit) {
    const struct output *output = &admit->invocation.output;
    const struct path_report *path = &admit->path;
    if (output->format == FORMAT_TEXT) {
        char sentence[SENTENCE_BYTES] = "";
        enum verdict verdict = verdict_of(admit, path);
        sentence_add(sentence, "%s%s%s: ", verdict_name(verdict), path->name[0] ? " " : "",
                     path->name);
        if (verdict == path->admission.verdict)
            sentence_add(sentence, "%s", wording_reason(&path->admission).text);
        else if (verdict == VERDICT_ADMIT)
            sentence_add(sentence, "One more call fits within the delay and loss limits.");
        else
            sentence_add(sentence, "The delay was not measured, may be the senders' own, or rests "
                                   "on a guess of the link's rate.");
        text_put_screen(output->file, sentence);
        fputc('\n', output->file);
        return;
    }
    bool is_csv = output->format == FORMAT_CSV;
    const enum record_style styles[] = {is_csv ? RECORD_CSV_HEADER : RECORD_JSON_LINE,
                                        RECORD_CSV_ROW};
    for (size_t i = 0; i < (is_csv ? 2 : 1); i++) {
        struct record record = record_begin_versioned(output->file, styles[i]);
        fields_answer(&record, path);
        record_close_object(&record);
    }
}

// An error gives no verdict, since a script would act on it.
static int decide(struct admit *admit, struct capture_source *source, struct monitor *monitor) {
    int status = live_begin(&admit->live);
    if (status != STATUS_DONE)
        return status;
    struct measure_loop loop = {.source = source,
                                .monitor = monitor,
                                .after_batch = after_batch,
                                .context = admit,
                                .shows_progress = admit->live.interfaces.count == 0};
    struct error error;
    if (!measure_loop_run(&loop, &error))
        return message_error(&error);
    struct totals totals;
    totals_take(&totals, source, monitor);
    totals_warn(&totals);
    if (totals.rtp.streams == 0)
        message_note("%s", totals_explain_no_rtp(&totals).text);
    if (admit->candidates == 0) {
        struct ledger_path unmeasured;
        ledger_unmeasured(admit->wanted_path, &unmeasured);
        admit->path = unmeasured.window;
    }
    if (admit->candidates > 1 && !admit->caller.is_given)
        message_note("of %zu paths this one has the least room; --source ADDRESS chooses another",
                     admit->candidates);
    put_answer(admit);
    if (verdict_of(admit, &admit->path) == VERDICT_ADMIT)
        return STATUS_DONE;
    return verdict_of(admit, &admit->path) == VERDICT_REJECT ? STATUS_REJECT : STATUS_UNKNOWN;
}

static int open_and_decide(struct admit *admit) {
    struct monitor_settings *settings = &admit->measure.settings;
    settings->keep_idle_paths = true;
    if (admit->caller.is_given)
        monitor_path_name(settings->links, &admit->caller.address, admit->wanted_path);
    struct error error;
    struct monitor_listener listener = {.context = admit, .path_ended = path_ended};
    struct monitor *monitor = monitor_create(settings, &listener, &error);
    struct capture_source *source =
        monitor ? live_open(&admit->live, &admit->invocation, &admit->measure, &error) : NULL;
    int status = source ? STATUS_FAILED : message_error(&error);
    if (source && output_open(&admit->invocation.output)) {
        status = decide(admit, source, monitor);
        if (output_close(&admit->invocation.output) != STATUS_DONE)
            status = STATUS_FAILED;
    }
    capture_close(source);
    monitor_destroy(monitor);
    return status;
}

static int run(int argc, char **argv) {
    struct admit admit = {.measure = measure_defaults()};
    const struct option_group groups[] = {{"The caller", specs, &admit},
                                          LIVE_GROUP(&admit.live),
                                          MEASURE_GROUPS(&admit.measure),
                                          {0}};
    if (!options_parse(&command_admit, groups, argc, argv, &admit.invocation))
        return admit.invocation.status;
    if (admit.measure.settings.rtp.match_pattern)
        return message_usage("a verdict rests on all of a path's calls, whatever --match keeps; "
                             "choose the path with --source ADDRESS");
    int status = live_check_choice(&admit.live, &admit.invocation);
    if (admit.live.interfaces.count > 0 && admit.live.duration_ns == 0)
        admit.live.duration_ns = DEFAULT_DURATION_NS;
    if (status == STATUS_DONE)
        status = measure_prepare(&admit.measure);
    if (status == STATUS_DONE)
        status = open_and_decide(&admit);
    measure_release(&admit.measure);
    return status;
}

const struct command command_admit = {
    .name = "admit",
    .summary = "Decide whether another call may start, for scripts",
    .synopsis = "-i IFACE [OPTION]...\nFILE... [OPTION]...",
    .description = "Measures for ten seconds, or reads the files, and gives one verdict as of the "
                   "end. The exit status is 0 for admit, 3 for reject and 4 for unknown; 1 is a "
                   "failure and 2 wrong usage.",
    .examples = "# May 10.1.0.23 start a G.729 call over its 2 Mbit/s link?\n"
                "rtpgauge admit -i eth1 --link-rate 2M --source 10.1.0.23 --codec G.729\n"
                "# The same question at the end of a recording\n"
                "rtpgauge admit calls.pcap --link-rate 2M --format json",
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_NDJSON | FORMAT_CSV,
    .run = run,
};
