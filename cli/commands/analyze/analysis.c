#include "cli/commands/analyze/analysis.h"

#include "cli/measure/live.h"
#include "cli/measure/loop.h"
#include "cli/report/call_wording.h"
#include "cli/report/lines.h"

#include <unistd.h>

// A problem is part of its call's line.
static struct monitor_listener line_listener(struct lines *lines, bool is_of_calls) {
    struct monitor_listener all = lines_listener(lines);
    all.problem_found = NULL;
    return is_of_calls ? (struct monitor_listener){lines, .call_ended = all.call_ended} : all;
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

static int analyze_files(struct analysis *analysis, const struct invocation *invocation) {
    struct error error;
    struct results *results = &analysis->results;
    bool streamed = analysis->output.format == FORMAT_NDJSON;
    analysis->measure.settings.keep_idle_paths = !streamed;
    struct lines lines = {&analysis->output, .links = analysis->measure.settings.links};
    struct monitor_listener listener =
        streamed ? line_listener(&lines, results->is_of_calls) : results_listener(results);
    struct monitor *monitor = monitor_create(&analysis->measure.settings, &listener, &error);
    if (!monitor)
        return message_error(&error);
    lines.source = analysis->source =
        live_open(&(struct live_options){0}, invocation, &analysis->measure, &error);
    int status = analysis->source ? measure_and_report(analysis, monitor) : message_error(&error);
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
        status = analyze_files(analysis, invocation);
    results_free(&analysis->results);
    measure_release(&analysis->measure);
    return status;
}
