#include "cli/commands/analyze/analysis.h"

#include "cli/measure/loop.h"
#include "cli/report/call_wording.h"
#include "cli/report/lines.h"

#include <unistd.h>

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

static void write_call(void *context, const struct call_report *call) {
    const struct analysis *analysis = context;
    struct call_bearings bearings = {capture_statistics(analysis->source)->first_ns,
                                     analysis->measure.settings.links};
    lines_call(analysis->output.file, call, &bearings);
}

static struct monitor_listener line_listener(struct analysis *analysis) {
    if (analysis->results.is_of_calls)
        return (struct monitor_listener){.context = analysis, .call_ended = write_call};
    return (struct monitor_listener){.context = analysis,
                                     .window_closed = write_window,
                                     .stream_ended = write_stream,
                                     .path_ended = write_path,
                                     .call_ended = write_call};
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
    if (results->is_of_calls) {
        if (results->calls.count == 0 && format != FORMAT_TEXT && format != FORMAT_NDJSON)
            message_note("%s", wording_calls_conclusion(results).text);
    } else if (found_none && format != FORMAT_TEXT) {
        message_note("%s", wording_conclusion(results).text);
    }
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
        streamed ? line_listener(analysis) : results_listener(results);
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

int analysis_run(struct analysis *analysis, const struct invocation *invocation) {
    if (invocation->argument_count == 0)
        return message_usage("%s needs a capture; name a file, or - for standard input",
                             invocation->command->name);
    analysis->output = invocation->output;
    analysis->results.settings = &analysis->measure.settings;
    analysis->results.files = invocation->arguments;
    analysis->results.file_count = invocation->argument_count;
    int status = measure_prepare(&analysis->measure);
    if (status == STATUS_DONE)
        status = analyze_files(analysis);
    results_free(&analysis->results);
    measure_release(&analysis->measure);
    return status;
}
