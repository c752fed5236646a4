#include "cli/report/lines.h"

#include "cli/report/call_fields.h"
#include "cli/report/fields.h"

static struct record begin_line(FILE *file, const char *type) {
    struct record record = {.file = file, .style = RECORD_JSON_LINE};
    record_open_object(&record, NULL);
    record_text(&record, "type", type);
    return record;
}

static void put_path_line(const struct lines *lines, const char *type,
                          const struct path_report *report) {
    struct record record = begin_line(lines->output->file, type);
    fields_path(&record, report);
    record_close_object(&record);
}

static void put_window(void *lines, const struct path_report *window) {
    put_path_line(lines, "window", window);
}

static void put_path(void *lines, const struct path_report *whole) {
    put_path_line(lines, "path", whole);
}

static struct call_bearings bearings_of(const struct lines *lines) {
    return (struct call_bearings){capture_statistics(lines->source)->first_ns, lines->links};
}

static void put_stream(void *context, const struct rtp_stream *stream, const char *path) {
    const struct lines *lines = context;
    if (!rtp_stream_matched(stream))
        return;
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    struct record record = begin_line(lines->output->file, "stream");
    fields_stream(&record, &report, path, bearings_of(lines).origin_ns);
    record_close_object(&record);
}

static void put_call(void *context, const struct call_report *call) {
    const struct lines *lines = context;
    if (!call->matched)
        return;
    struct record record = begin_line(lines->output->file, "call");
    fields_call(&record, call, bearings_of(lines));
    record_close_object(&record);
}

static void put_problem(void *context, const struct call_report *call,
                        const struct call_problem *problem) {
    const struct lines *lines = context;
    if (!call->matched)
        return;
    struct record record = begin_line(lines->output->file, "problem");
    fields_call_name(&record, call);
    fields_call_problem(&record, problem, bearings_of(lines));
    record_close_object(&record);
}

struct monitor_listener lines_listener(struct lines *lines) {
    return (struct monitor_listener){lines,    put_window, put_stream,
                                     put_path, put_call,   put_problem};
}

void lines_capture(FILE *file, const struct totals *totals) {
    struct record record = begin_line(file, "capture");
    record_count(&record, "version", RECORD_VERSION);
    fields_capture(&record, totals);
    record_close_object(&record);
}
