#include "cli/commands/watch/journal.h"

#include "base/time.h"
#include "cli/commands/watch/text_lines.h"
#include "cli/report/report.h"

bool journal_gathers(const struct output *output) {
    return output->format == FORMAT_JSON || output->format == FORMAT_HTML;
}

struct monitor_listener journal_listener(struct journal *journal) {
    enum output_format format = journal->lines.output->format;
    if (format == FORMAT_TEXT)
        return text_lines_listener(journal->lines.output->file);
    if (format == FORMAT_NDJSON)
        return lines_listener(&journal->lines);
    return format == FORMAT_CSV ? (struct monitor_listener){0}
                                : results_listener(&journal->results);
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
    if (journal->lines.output->format == FORMAT_CSV && output_is_empty(journal->lines.output))
        put_window_record(journal->lines.output->file, RECORD_CSV_HEADER,
                          &(struct journal_window){.report = &(struct path_report){0}});
}

void journal_window(struct journal *journal, const struct journal_window *window) {
    FILE *file = journal->lines.output->file;
    enum output_format format = journal->lines.output->format;
    if (journal_gathers(journal->lines.output))
        results_listener(&journal->results).window_closed(&journal->results, window->report);
    else if (format == FORMAT_TEXT)
        text_lines_window(file, window->report, window->end_ns, window->verdict_is_new,
                          &journal->day);
    else
        put_window_record(file, format == FORMAT_CSV ? RECORD_CSV_ROW : RECORD_JSON_LINE, window);
}

void journal_end(struct journal *journal, const struct totals *totals) {
    journal->results.totals = *totals;
    if (journal->lines.output->format == FORMAT_TEXT)
        text_lines_capture(journal->lines.output->file, totals);
    else if (journal->lines.output->format != FORMAT_CSV)
        report_write(journal->lines.output, &journal->results, NULL, false);
    results_free(&journal->results);
}
