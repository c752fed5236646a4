#include "cli/report/lines.h"

#include "cli/report/fields.h"

static struct record begin_line(FILE *file, const char *type) {
    struct record record = {.file = file, .style = RECORD_JSON_LINE};
    record_open_object(&record, NULL);
    record_text(&record, "type", type);
    return record;
}

static void put_path_line(FILE *file, const char *type, const struct path_report *report) {
    struct record record = begin_line(file, type);
    fields_path(&record, report);
    record_close_object(&record);
}

void lines_window(FILE *file, const struct path_report *window) {
    put_path_line(file, "window", window);
}

void lines_path(FILE *file, const struct path_report *whole) {
    put_path_line(file, "path", whole);
}

void lines_stream(FILE *file, const struct rtp_stream *stream, const char *path,
                  int64_t origin_ns) {
    if (!rtp_stream_matched(stream))
        return;
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    struct record record = begin_line(file, "stream");
    fields_stream(&record, &report, path, origin_ns);
    record_close_object(&record);
}

void lines_call(FILE *file, const struct call_report *call, const struct call_bearings *bearings) {
    if (!call->matched)
        return;
    struct record record = begin_line(file, "call");
    fields_call(&record, call, bearings);
    record_close_object(&record);
}

void lines_problem(FILE *file, const struct call_report *call, const struct call_problem *problem,
                   const struct call_bearings *bearings) {
    if (!call->matched)
        return;
    struct record record = begin_line(file, "problem");
    fields_call_name(&record, call);
    fields_call_problem(&record, problem, bearings);
    record_close_object(&record);
}

void lines_capture(FILE *file, const struct totals *totals) {
    struct record record = begin_line(file, "capture");
    record_count(&record, "version", RECORD_VERSION);
    fields_capture(&record, totals);
    record_close_object(&record);
}
