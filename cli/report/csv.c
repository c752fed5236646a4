#include "base/utf8.h"
#include "cli/report/report.h"

#include <ctype.h>

static bool is_ascii(const char *text) {
    while (*text && isascii((unsigned char)*text))
        text++;
    return !*text;
}

// Excel reads UTF-8 only after a mark, but scripts trip over one: so it comes only when needed.
static bool needs_mark(const struct results *results, enum report_rows rows) {
    for (size_t i = 0; i < results->paths.count; i++) {
        if (!is_ascii(results_path(results, i)->report.name))
            return true;
    }
    for (size_t i = 0; rows == REPORT_ROWS_STREAMS && i < results->streams.count; i++) {
        const struct rtp_stream_report *stream = &results_stream(results, i)->report;
        if (!is_ascii(stream->from) || !is_ascii(stream->to) || !is_ascii(stream->call_id))
            return true;
    }
    return false;
}

static void put_stream(struct record *record, const struct stream_result *stream,
                       int64_t origin_ns) {
    record_open_object(record, NULL);
    fields_stream(record, &stream->report, stream->path, origin_ns);
    record_close_object(record);
}

static void put_window(struct record *record, const char *name, const struct span_figures *span) {
    record_open_object(record, NULL);
    record_text(record, "name", name);
    fields_span(record, span);
    record_close_object(record);
}

static void put_path(struct record *record, const struct path_report *path) {
    record_open_object(record, NULL);
    fields_path(record, path);
    record_close_object(record);
}

void report_csv(FILE *file, const struct results *results, enum report_rows rows) {
    if (needs_mark(results, rows))
        fputs(UTF8_BYTE_ORDER_MARK, file);
    struct record header = {.file = file, .style = RECORD_CSV_HEADER};
    struct record row = {.file = file, .style = RECORD_CSV_ROW};
    switch (rows) {
    case REPORT_ROWS_STREAMS:
        put_stream(&header, &(struct stream_result){0}, 0);
        for (size_t i = 0; i < results->streams.count; i++)
            put_stream(&row, results_stream(results, i), results->totals.capture.first_ns);
        break;
    case REPORT_ROWS_WINDOWS:
        put_window(&header, "", &(struct span_figures){0});
        for (size_t i = 0; i < results->paths.count; i++) {
            const struct path_result *path = results_path(results, i);
            for (size_t window = 0; window < path->window_count; window++)
                put_window(&row, path->report.name, &path->windows[window].figures);
        }
        break;
    case REPORT_ROWS_PATHS:
        put_path(&header, &(struct path_report){0});
        for (size_t i = 0; i < results->paths.count; i++)
            put_path(&row, &results_path(results, i)->report);
        break;
    }
}
