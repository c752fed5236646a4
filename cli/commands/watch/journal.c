#include "cli/commands/watch/journal.h"

#include "base/time.h"
#include "cli/commands/watch/text_lines.h"
#include "cli/report/lines.h"
#include "cli/report/report.h"

bool journal_gathers(const struct output *output) {
    return output->format == FORMAT_JSON || output->format == FORMAT_HTML;
}

// The fields of analyze's windows, and those that a line needs to stand alone in a long log.
static void put_window_record(FILE *file, enum record_style style,
                              const struct journal_window *window) {
    struct record record = {.file = file, .style = style};
    record_open_object(&record, NULL);
    if (style == RECORD_JSON_LINE)
        record_text(&record, "type", "window");
    fields_path(&record, window->report);
    record_number(&record, "end_unix_s", ns_to_s(window->end_ns));
    record_count(&record, "dropped", window->dropped);
    record_close_object(&record);
}

void journal_begin(struct journal *journal) {
    journal->day = phrase_of("");
    if (journal->output->format == FORMAT_CSV && output_is_empty(journal->output))
        put_window_record(journal->output->file, RECORD_CSV_HEADER,
                          &(struct journal_window){.report = &(struct path_report){0}});
}

void journal_window(struct journal *journal, const struct journal_window *window) {
    FILE *file = journal->output->file;
    enum output_format format = journal->output->format;
    if (journal_gathers(journal->output))
        results_listener(&journal->results).window_closed(&journal->results, window->report);
    else if (format == FORMAT_TEXT)
        text_lines_window(file, window, &journal->day);
    else
        put_window_record(file, format == FORMAT_CSV ? RECORD_CSV_ROW : RECORD_JSON_LINE, window);
}

void journal_stream(struct journal *journal, const struct rtp_stream *stream, const char *path,
                    int64_t origin_ns) {
    if (journal_gathers(journal->output))
        results_listener(&journal->results).stream_ended(&journal->results, stream, path);
    else if (journal->output->format == FORMAT_NDJSON)
        lines_stream(journal->output->file, stream, path, origin_ns);
    else if (journal->output->format == FORMAT_TEXT && rtp_stream_matched(stream))
        text_lines_stream(journal->output->file, stream);
}

void journal_path(struct journal *journal, const struct path_report *whole) {
    if (journal_gathers(journal->output))
        results_listener(&journal->results).path_ended(&journal->results, whole);
    else if (journal->output->format == FORMAT_NDJSON)
        lines_path(journal->output->file, whole);
    else if (journal->output->format == FORMAT_TEXT)
        text_lines_path(journal->output->file, whole);
}

void journal_call(struct journal *journal, const struct call_report *call,
                  struct call_bearings bearings) {
    if (journal_gathers(journal->output))
        results_listener(&journal->results).call_ended(&journal->results, call);
    else if (journal->output->format == FORMAT_NDJSON)
        lines_call(journal->output->file, call, &bearings);
    else if (journal->output->format == FORMAT_TEXT && call->matched)
        text_lines_call(journal->output->file, call);
}

void journal_problem(struct journal *journal, const struct call_report *call,
                     const struct call_problem *problem, struct call_bearings bearings) {
    if (journal->output->format == FORMAT_NDJSON)
        lines_problem(journal->output->file, call, problem, &bearings);
    else if (journal->output->format == FORMAT_TEXT && call->matched)
        text_lines_problem(journal->output->file, call, problem);
}

void journal_end(struct journal *journal, const struct totals *totals) {
    journal->results.totals = *totals;
    if (journal->output->format == FORMAT_TEXT)
        text_lines_capture(journal->output->file, totals);
    else if (journal->output->format != FORMAT_CSV)
        report_write(journal->output, &journal->results, NULL, false);
    results_free(&journal->results);
}
