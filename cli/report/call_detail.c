#include "cli/report/call_detail.h"

#include "cli/render/figure.h"
#include "cli/report/call_timeline.h"
#include "cli/report/call_wording.h"
#include "cli/report/ladder.h"

enum {
    LABEL_WIDTH = 7,
    SCREEN_STEPS = 20,
};

static const struct grid_column stream_columns[] = {
    {"Direction", true}, {"SSRC", true}, {"Codec", true}, {"Packets"},        {"Loss"},
    {"Jitter ms"},       {"MOS"},        {"DSCP"},        {"Addresses", true}};

static struct phrase ends_of(const struct call_report *call, size_t stream) {
    return wording_flow(&call->streams[stream].flow, "->");
}

static void stream_row(const void *call, size_t index, struct grid_row *row) {
    const struct call_stream *stream = &((const struct call_report *)call)->streams[index];
    grid_words(row, wording_direction(stream->sender));
    grid_words(row, figure_ssrc(stream->ssrc).text);
    grid_words(row, stream->codec[0] ? stream->codec : "-");
    grid_words(row, figure_count(stream->packets).text);
    grid_words(row, figure_percent(stream->loss_share, 1).text);
    grid_words(row, figure_fixed(stream->jitter_mean_ms, 1).text);
    grid_words(row, figure_fixed(stream->mos, 2).text);
    grid_words(row, figure_fixed(stream->dscp, 0).text);
}

static void stream_row_with_ends(const void *call, size_t index, struct grid_row *row) {
    stream_row(call, index, row);
    grid_words(row, ends_of(call, index).text);
}

static void stream_details(const void *call, size_t index, void *printer) {
    printer_line(printer, ends_of(call, index).text);
}

// A screen has no room for the last column, and gives it a line of its own.
static void print_streams(struct printer *printer, const struct call_report *call) {
    printer_paragraph(printer, NULL);
    printer_grid(printer,
                 &(struct grid){stream_columns, COUNT_OF(stream_columns) - !printer->is_html,
                                call->stream_count, call,
                                printer->is_html ? stream_row_with_ends : stream_row,
                                stream_details});
}

static const struct grid_column step_columns[] = {
    {"Time", true},    {"Caller's loss"},      {"Caller's jitter ms"}, {"Caller's MOS"},
    {"Callee's loss"}, {"Callee's jitter ms"}, {"Callee's MOS"}};

static void step_row(const void *context, size_t step, struct grid_row *row) {
    const struct call_timeline *timeline = context;
    grid_words(row, call_timeline_clock(timeline, step).text);
    for (enum call_side side = 0; side < CALL_SIDES; side++) {
        grid_words(row, figure_percent(timeline->values[CALL_MEASURE_LOSS][side][step], 1).text);
        grid_words(row, figure_fixed(timeline->values[CALL_MEASURE_JITTER][side][step], 1).text);
        grid_words(row, figure_fixed(timeline->values[CALL_MEASURE_MOS][side][step], 2).text);
    }
}

static void print_timeline(struct printer *printer, const struct call_report *call) {
    struct call_timeline timeline =
        call_timeline_of(call, printer->is_html ? RTP_HISTORY_POINTS : SCREEN_STEPS);
    if (!printer->is_html) {
        printer_paragraph(printer, "The audio that each party sent, over time");
        printer_grid(printer, &(struct grid){step_columns, COUNT_OF(step_columns), timeline.count,
                                             &timeline, step_row});
        return;
    }
    printer_begin(printer, PRINTER_SMALL_CHARTS);
    struct phrase time_axis =
        phrase_printf("Time from %s", clock_format(timeline.start_ns, CLOCK_TIME).text);
    for (enum call_measure measure = 0; measure < CALL_MEASURES; measure++) {
        struct chart chart = call_timeline_chart(&timeline, measure);
        chart.x.label = time_axis.text;
        printer_chart(printer, &chart);
    }
    printer_end(printer, PRINTER_SMALL_CHARTS);
}

static void print_finding(void *context, const char *label, const char *text) {
    struct printer *printer = context;
    if (!printer->is_html)
        printer_fact(printer, label, text);
    else
        (strcmp(label, "Problem") == 0 ? printer_warning : printer_note)(printer, text);
}

void call_detail_print(struct printer *printer, const struct call_report *call) {
    printer->label_width = LABEL_WIDTH;
    printer_section(printer, NULL, wording_call_title(call).text);
    printer_begin(printer, PRINTER_FACTS);
    wording_each_call_fact(call, printer_fact, printer);
    printer_end(printer, PRINTER_FACTS);
    wording_each_call_finding(call, print_finding, printer);
    if (call->step_count > 0) {
        printer_begin(printer, PRINTER_VERBATIM);
        ladder_each_line(call, printer_verbatim, printer);
        printer_end(printer, PRINTER_VERBATIM);
    }
    if (call->stream_count > 0) {
        print_streams(printer, call);
        print_timeline(printer, call);
    }
    printer_end(printer, PRINTER_SECTION);
}
