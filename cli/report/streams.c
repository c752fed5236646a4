// The report's part on streams.
#include "base/time.h"
#include "cli/render/text.h"
#include "cli/report/charts.h"
#include "cli/report/report.h"
#include "cli/report/wording.h"

#define LEAST_JITTER_TOP_S 0.005 // so that a trifle does not look like trouble
#define LEAST_LOSS_TOP 0.01

enum {
    CHARTED_STREAMS = 5,
    LABEL_WIDTH = 7,
    CODEC_WIDTH = 9,
};

static void put_rows(struct record *record, const struct results *results) {
    for (size_t i = 0; i < results->streams.count; i++) {
        const struct stream_result *stream = results_stream(results, i);
        record_open_object(record, NULL);
        fields_stream(record, &stream->report, stream->path, results->totals.capture.first_ns);
        record_close_object(record);
    }
}

// A screen has room for fewer digits than a page.
static void add_figures(struct grid_row *row, const struct rtp_stream_report *stream,
                        int loss_decimals, int jitter_decimals) {
    grid_number(row, (double)stream->packets, figure_count(stream->packets).text);
    grid_number(row, (double)stream->lost, figure_count(stream->lost).text);
    grid_number(row, stream->loss_share, figure_percent(stream->loss_share, loss_decimals).text);
    grid_number(row, stream->jitter_mean_ms,
                figure_fixed(stream->jitter_mean_ms, jitter_decimals).text);
    grid_number(row, stream->jitter_max_ms,
                figure_fixed(stream->jitter_max_ms, jitter_decimals).text);
    grid_number(row, stream->quality.mos, wording_mos(&stream->quality).text);
}

static const struct grid_column screen_columns[] = {{"SSRC", true}, {"Codec", true}, {"Length"},
                                                    {"Packets"},    {"Lost"},        {"Loss"},
                                                    {"Jitter ms"},  {"Peak ms"},     {"MOS"}};

static void screen_row(const void *results, size_t index, struct grid_row *row) {
    const struct rtp_stream_report *stream = &results_stream(results, index)->report;
    struct phrase codec;
    grid_words(row, figure_ssrc(stream->ssrc).text);
    grid_words(row, text_fit(wording_codec(stream).text, CODEC_WIDTH, codec.text, sizeof codec));
    grid_number(row, stream->duration_s, figure_seconds(stream->duration_s).text);
    add_figures(row, stream, 1, 3);
}

static void screen_details(const void *context, size_t index, void *printer) {
    const struct results *results = context;
    const struct stream_result *stream = results_stream(results, index);
    struct phrase flow = wording_flow(&stream->report.flow, "->");
    if (results->settings->links)
        sentence_add(flow.text, ", on %s", stream->path);
    printer_line(printer, flow.text);
    wording_each_stream_fact(&stream->report, printer_fact, printer);
}

static const struct grid_column page_columns[] = {
    {"Worst"},         {"Stream", true}, {"Codec", true}, {"Start (s)"},
    {"Length (s)"},    {"Packets"},      {"Lost"},        {"Loss"},
    {"Jitter (ms)"},   {"Peak (ms)"},    {"MOS"},         {"Jitter over time"},
    {"Loss over time"}};

static void add_spark(struct grid_row *row, struct chart_series series, double least_top,
                      enum unit unit) {
    double peak = chart_highest(&series, NAN);
    struct grid_cell *cell = grid_number(row, peak, figure_of(peak, unit).text);
    cell->spark = series;
    cell->spark_top = fmax(peak, least_top);
}

static void page_row(const void *context, size_t index, struct grid_row *row) {
    const struct results *results = context;
    const struct rtp_stream_report *stream = &results_stream(results, index)->report;
    double start_s = ns_to_s(stream->start_ns - results->totals.capture.first_ns);
    row->is_poor = results_stream_trouble(results_stream(results, index)) >= 1;
    grid_number(row, (double)index, figure_count(index + 1).text);
    grid_words(row, wording_flow(&stream->flow, "→").text);
    grid_words(row, wording_codec(stream).text);
    grid_number(row, start_s, figure_fixed(start_s, 1).text);
    grid_number(row, stream->duration_s, figure_fixed(stream->duration_s, 1).text);
    add_figures(row, stream, 2, 2);
    add_spark(row, charts_jitter_series(stream, TONE_CURVE), LEAST_JITTER_TOP_S, UNIT_SECONDS);
    add_spark(row, charts_loss_series(stream, TONE_CURVE + 1), LEAST_LOSS_TOP, UNIT_SHARE);
}

static void page_details(const void *results, size_t index, void *printer) {
    const struct stream_result *stream = results_stream(results, index);
    printer_line(printer,
                 phrase_printf("%s, %s", figure_ssrc(stream->report.ssrc).text, stream->path).text);
    wording_each_stream_fact(&stream->report, printer_fact, printer);
}

static void chart_worst(struct printer *printer, const struct results *results, const char *what,
                        struct axis y, stream_series *series_of) {
    bool is_all = results->streams.count <= CHARTED_STREAMS;
    struct phrase title = phrase_printf("%s over time", what);
    if (!is_all)
        sentence_add(title.text, ", for the worst %d", CHARTED_STREAMS);
    struct chart chart = {title.text, axis_between("Time into the stream", UNIT_SECONDS, 0, 0), y,
                          .count = is_all ? results->streams.count : CHARTED_STREAMS};
    struct phrase names[CHARTED_STREAMS];
    for (unsigned i = 0; i < chart.count; i++) {
        const struct rtp_stream_report *stream = &results_stream(results, i)->report;
        // With its rank in the table, since a relay keeps the SSRC.
        names[i] = phrase_printf("%u: %s", i + 1, figure_ssrc(stream->ssrc).text);
        chart.series[i] = series_of(stream, TONE_CURVE + i);
        chart.series[i].label = names[i].text;
    }
    printer_chart(printer, &chart);
}

static void print_page(struct printer *printer, const struct results *results) {
    printer_begin(printer, PRINTER_CHARTS);
    chart_worst(printer, results, "Jitter",
                axis_between("Mean jitter", UNIT_SECONDS, 0, LEAST_JITTER_TOP_S),
                charts_jitter_series);
    chart_worst(printer, results, "Loss",
                axis_between("Packets lost", UNIT_SHARE, 0, LEAST_LOSS_TOP), charts_loss_series);
    printer_end(printer, PRINTER_CHARTS);
    printer_grid(printer,
                 &(struct grid){page_columns, COUNT_OF(page_columns), results->streams.count,
                                results, page_row, page_details, "Filter the streams",
                                "Filter by address, party, codec or path"});
    printer_note(printer,
                 "Click a heading to sort. A row's small plots run over the stream's life, and the "
                 "figure below each is its highest point. A red edge marks a problem of its call, "
                 "or loss and jitter that "
                 "together pass what voice bears: 1% or 30 ms. A MOS with ~ is approximate.");
}

static void print(struct printer *printer, struct results *results, bool shows_all) {
    if (results->streams.count == 0)
        return;
    size_t count = report_list_heading(printer, "stream", results->streams.count, shows_all);
    if (count < results->streams.count)
        results_put_worst_streams_first(results);
    printer->label_width = LABEL_WIDTH;
    if (printer->is_html)
        print_page(printer, results);
    else
        printer_grid(printer, &(struct grid){screen_columns, COUNT_OF(screen_columns), count,
                                             results, screen_row, screen_details});
    printer_end(printer, PRINTER_SECTION);
}

const struct report_part report_streams = {"streams", put_rows, print};
