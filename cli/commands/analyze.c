// rtpgauge analyze: a report on capture files.
#include "cli/measure/loop.h"
#include "cli/options/measure.h"
#include "cli/report/lines.h"
#include "cli/report/report.h"
#include "cli/report/wording.h"

#include <unistd.h>

struct analysis {
    struct measure_options measure;
    bool shows_all;
    const struct report_part *rows;
    struct output output;
    struct capture_source *source;
    struct results results;
};

static const struct option_spec output_specs[] = {
    {"all", 'a', NULL, value_switch, offsetof(struct analysis, shows_all),
     "in text, give every stream and path, not only the worst"},
    {"rows", 0, "streams|windows|paths", report_parse_part, offsetof(struct analysis, rows),
     "what a row of CSV is (default: streams)"},
    {0}};

static void write_window(void *context, const struct path_report *window) {
    const struct analysis *analysis = context;
    lines_window(analysis->output.file, window);
}

static void write_path(void *context, const struct path_report *whole) {
    const struct analysis *analysis = context;
    lines_path(analysis->output.file, whole);
}

static void write_stream(void *context, const struct rtp_stream *stream, const char *path) {
    const struct analysis *analysis = context;
    lines_stream(analysis->output.file, stream, path,
                 capture_statistics(analysis->source)->first_ns);
}

static bool flush_lines(void *context, const struct capture_batch *batch) {
    (void)batch;
    struct analysis *analysis = context;
    return output_flush(&analysis->output);
}

static void write_remarks(const struct analysis *analysis) {
    const struct results *results = &analysis->results;
    enum output_format format = analysis->output.format;
    // A text report on the terminal has just said the same.
    if (format == FORMAT_TEXT && !analysis->output.path && isatty(STDOUT_FILENO))
        return;
    wording_each_warning(results, totals_warn_of, NULL);
    bool found_none =
        format == FORMAT_NDJSON ? results->totals.rtp.streams == 0 : results->streams.count == 0;
    if (found_none && format != FORMAT_TEXT)
        message_note("%s", wording_conclusion(results).text);
}

static bool reads_standard_input(const struct results *results) {
    for (size_t i = 0; i < results->file_count; i++) {
        if (strcmp(results->files[i], "-") == 0)
            return true;
    }
    return false;
}

static int measure_and_report(struct analysis *analysis, struct monitor *monitor) {
    if (!output_open(&analysis->output))
        return STATUS_FAILED;
    bool streamed = analysis->output.format == FORMAT_NDJSON;
    struct measure_loop loop = {.source = analysis->source,
                                .monitor = monitor,
                                .after_batch = streamed ? flush_lines : NULL,
                                .context = analysis,
                                .shows_progress =
                                    !streamed || !isatty(fileno(analysis->output.file))};
    struct error error;
    measure_catch_interrupts();
    bool read = measure_loop_run(&loop, &error);

    struct results *results = &analysis->results;
    totals_take(&results->totals, analysis->source, monitor);
    // An interrupt is the usual end of a pipe from tcpdump, but leaves a file half read.
    results->interrupted = measure_interrupted() && !reads_standard_input(results);
    bool has_results = read || results->totals.capture.packets > 0;
    if (has_results)
        report_write(&analysis->output, results, analysis->rows, analysis->shows_all);
    int status = output_close(&analysis->output);
    if (has_results)
        write_remarks(analysis);
    if (!read)
        return message_error(&error);
    return results->interrupted || results->left_out ? STATUS_FAILED : status;
}

static int analyze_files(struct analysis *analysis) {
    struct error error;
    struct results *results = &analysis->results;
    bool streamed = analysis->output.format == FORMAT_NDJSON;
    analysis->measure.settings.keep_idle_paths = !streamed;
    struct monitor_listener listener =
        streamed ? (struct monitor_listener){.context = analysis,
                                             .window_closed = write_window,
                                             .stream_ended = write_stream,
                                             .path_ended = write_path}
                 : results_listener(results);
    struct monitor *monitor = monitor_create(&analysis->measure.settings, &listener, &error);
    if (!monitor)
        return message_error(&error);
    analysis->source =
        capture_open_files(results->files, results->file_count, analysis->measure.filter, &error);
    struct upstream_partner files = {.paths = results->files,
                                     .path_count = results->file_count,
                                     .filter = analysis->measure.filter};
    analysis->source = upstream_open(&analysis->measure.upstream, analysis->source, &files, &error);
    int status = analysis->source ? measure_and_report(analysis, monitor) : message_error(&error);
    if (analysis->source)
        capture_close(analysis->source);
    monitor_destroy(monitor);
    return status;
}

static int run(int argc, char **argv) {
    struct analysis analysis = {.measure = measure_defaults()};
    const struct option_group groups[] = {
        MEASURE_GROUPS(&analysis.measure), {"Output", output_specs, &analysis}, {0}};
    struct invocation invocation;
    if (!options_parse(&command_analyze, groups, argc, argv, &invocation))
        return invocation.status;
    if (invocation.argument_count == 0)
        return message_usage("analyze needs a capture; name a file, or - for standard input");
    if (analysis.rows && invocation.output.format != FORMAT_CSV)
        return message_usage("--rows chooses the rows of CSV; add --format csv");
    analysis.output = invocation.output;
    analysis.results = (struct results){.settings = &analysis.measure.settings,
                                        .files = invocation.arguments,
                                        .file_count = invocation.argument_count};
    int status = measure_prepare(&analysis.measure);
    if (status == STATUS_DONE)
        status = analyze_files(&analysis);
    results_free(&analysis.results);
    measure_release(&analysis.measure);
    return status;
}

const struct command command_analyze = {
    .name = "analyze",
    .summary = "Report on captures: streams, the bottleneck's load, a verdict",
    .synopsis = "FILE... [OPTION]...",
    .description =
        "Finds the RTP streams in pcap or pcapng files, plain or compressed with gzip or zstd, "
        "and measures their jitter, loss and quality. From their delays it reads how busy the "
        "bottleneck before the capture point was, and whether one more call fits. Several files "
        "are one rotated capture, and - is standard input.",
    .examples = "rtpgauge analyze call.pcap --link-rate 2M\n"
                "rtpgauge analyze trunk-*.pcap.gz --links links.csv -o report.html\n"
                "rtpgauge analyze call.pcap --format csv --rows windows\n"
                "tcpdump -i eth0 -s 128 -w - udp | rtpgauge analyze - --format ndjson",
    .formats = FORMAT_ALL,
    .run = run,
};
