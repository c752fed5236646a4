// The streams' table. The worst rows stand in the page, so that it reads without scripts; the rest
// wait in a template, where they cost the browser no layout, for streams.js to sort and show.
#include "base/array.h"
#include "base/time.h"
#include "cli/render/html/assets.h"
#include "cli/render/html/page.h"
#include "cli/render/html/plot.h"
#include "cli/render/text.h"
#include "cli/report/html.h"
#include "cli/report/wording.h"

enum {
    FIRST_ROWS = 100,
    PLOTTED_STREAMS = 5,
    SPARK_HEIGHT = 24,
};

// One of the two things that a stream's history holds.
struct series {
    const char *title;
    const char *label;
    enum unit unit;
    double scale;      // to the unit
    double least_top;  // of a row's small plot, so that a trifle does not look like trouble
    const char *style; // of that plot
    size_t offset;     // in struct rtp_history
};

static const struct series all_series[] = {
    {"Jitter over time", "Mean jitter", UNIT_SECONDS, 1 / MS_PER_S, 0.005, "curve-1",
     offsetof(struct rtp_history, jitter_ms)},
    {"Loss over time", "Packets lost", UNIT_SHARE, 1, 0.01, "curve-2",
     offsetof(struct rtp_history, loss_share)},
};

static double value_at(const struct series *series, const struct rtp_history *history,
                       unsigned point) {
    float value;
    memcpy(&value, (const char *)history + series->offset + point * sizeof value, sizeof value);
    return value * series->scale;
}

static double time_at(const struct rtp_stream_report *stream, unsigned point) {
    return fmin((point + 0.5) * stream->history.step_s, stream->duration_s);
}

static void plot_worst(FILE *file, const struct results *results, const struct series *series) {
    size_t count =
        results->streams.count < PLOTTED_STREAMS ? results->streams.count : PLOTTED_STREAMS;
    struct plot plot = {.file = file,
                        .x = {.label = "Time into the stream", .unit = UNIT_SECONDS},
                        .y = {.label = series->label, .unit = series->unit}};
    axis_include(&plot.x, 0);
    axis_include(&plot.y, 0);
    axis_include(&plot.y, series->least_top);
    for (size_t i = 0; i < count; i++) {
        const struct rtp_stream_report *stream = &results_stream(results, i)->report;
        for (unsigned point = 0; point < stream->history.count; point++) {
            axis_include(&plot.x, time_at(stream, point));
            axis_include(&plot.y, value_at(series, &stream->history, point));
        }
    }
    axis_settle(&plot.x);
    axis_settle(&plot.y);
    struct phrase title = {""};
    sentence_add(title.text, "%s", series->title);
    if (count < results->streams.count)
        sentence_add(title.text, ", for the worst %zu", count);
    plot_begin(&plot, title.text);
    for (size_t i = count; i-- > 0;) {
        const struct rtp_stream_report *stream = &results_stream(results, i)->report;
        plot_line_begin(&plot, plot_curve_styles[i]);
        for (unsigned point = 0; point < stream->history.count; point++)
            plot_line_to(&plot, time_at(stream, point), value_at(series, &stream->history, point));
        plot_line_end(&plot);
    }
    // With its rank in the table, since a relay keeps the SSRC.
    for (size_t i = 0; i < count; i++) {
        struct phrase name = {""};
        sentence_add(name.text, "%zu: %s", i + 1,
                     wording_ssrc(&results_stream(results, i)->report).text);
        plot_legend(&plot, plot_curve_styles[i], name.text);
    }
    plot_end(&plot);
}

// Over the stream's life, from 0 to the peak that is written below it.
static void put_spark(FILE *file, const struct rtp_history *history, const struct series *series) {
    double peak = NAN;
    for (unsigned point = 0; point < history->count; point++)
        peak = fmax(peak, value_at(series, history, point));
    if (isnan(peak)) {
        fputs("<td data-v>-", file);
        return;
    }
    double top = fmax(peak, series->least_top);
    fprintf(file,
            "<td data-v=%g><svg viewBox=\"0 0 %u %d\" preserveAspectRatio=none><path class=\"line "
            "%s\" d=\"",
            peak, history->count, SPARK_HEIGHT, series->style);
    long last_height = -1;
    for (unsigned point = 0; point < history->count; point++) {
        double value = value_at(series, history, point);
        long height = isnan(value) ? -1 : lround(SPARK_HEIGHT * (1 - fmax(value, 0) / top));
        if (height >= 0 && last_height < 0)
            fprintf(file, "M%u %ld", point, height);
        else if (height >= 0 && height != last_height)
            fprintf(file, "V%ld", height);
        fputs(height >= 0 ? "h1" : "", file);
        last_height = height;
    }
    fprintf(file, "\"/></svg><small>%s</small>", figure_of(peak, series->unit).text);
}

static void put_number(FILE *file, double value, const char *shown) {
    if (isnan(value))
        fputs("<td data-v>-", file);
    else
        fprintf(file, "<td data-v=%.10g>%s", value, shown);
}

static void put_fact(void *file, const char *label, const char *text) {
    fprintf(file, "<small><b>%s</b> ", label);
    text_put_html(file, text);
    fputs("</small>", file);
}

static void put_row(FILE *file, const struct results *results, size_t index) {
    const struct stream_result *result = results_stream(results, index);
    const struct rtp_stream_report *stream = &result->report;
    fputs(results_stream_trouble(stream) >= 1 ? "<tr class=\"poor\">" : "<tr>", file);
    put_number(file, (double)index, figure_count(index + 1).text);
    fprintf(file, "<td class=\"words\">%s &rarr; %s<small>%s, ",
            wording_endpoint(&stream->flow.src, stream->flow.sport).text,
            wording_endpoint(&stream->flow.dst, stream->flow.dport).text,
            wording_ssrc(stream).text);
    text_put_html(file, result->path);
    fputs("</small>", file);
    wording_each_stream_fact(stream, put_fact, file);
    fputs("<td class=\"words\">", file);
    text_put_html(file, wording_codec(stream).text);
    double start_s = ns_to_s(stream->start_ns - results->totals.capture.first_ns);
    put_number(file, start_s, figure_fixed(start_s, 1).text);
    put_number(file, stream->duration_s, figure_fixed(stream->duration_s, 1).text);
    put_number(file, (double)stream->packets, figure_count(stream->packets).text);
    put_number(file, (double)stream->lost, figure_count(stream->lost).text);
    put_number(file, stream->loss_share, figure_percent(stream->loss_share, 2).text);
    put_number(file, stream->jitter_mean_ms, figure_fixed(stream->jitter_mean_ms, 2).text);
    put_number(file, stream->jitter_max_ms, figure_fixed(stream->jitter_max_ms, 2).text);
    put_number(file, stream->quality.mos, wording_mos(&stream->quality).text);
    put_spark(file, &stream->history, &all_series[0]);
    put_spark(file, &stream->history, &all_series[1]);
    putc('\n', file);
}

static void put_headings(FILE *file) {
    static const char *const figures[] = {
        "Start (s)", "Length (s)", "Packets",          "Lost",          "Loss", "Jitter (ms)",
        "Peak (ms)", "MOS",        "Jitter over time", "Loss over time"};
    fputs("<thead><tr><th aria-sort=\"ascending\"><button>Worst</button>"
          "<th class=\"words\"><button>Stream</button><th class=\"words\"><button>Codec</button>",
          file);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        fprintf(file, "<th><button>%s</button>", figures[i]);
    fputs("</thead>\n", file);
}

void html_put_streams(FILE *file, const struct results *results) {
    size_t count = results->streams.count;
    fprintf(file, "<section id=\"streams\"><h2>%s stream%s</h2>\n<div class=\"plots\">",
            figure_count(count).text, figure_plural(count));
    plot_worst(file, results, &all_series[0]);
    plot_worst(file, results, &all_series[1]);
    fputs("</div>\n<input type=\"search\" aria-label=\"Filter the streams\" hidden "
          "placeholder=\"Filter by address, party, codec or path\">\n<div class=\"scroll\"><table>",
          file);
    put_headings(file);
    size_t shown = count < FIRST_ROWS ? count : FIRST_ROWS;
    fputs("<tbody>\n", file);
    for (size_t i = 0; i < shown; i++)
        put_row(file, results, i);
    fputs("</tbody></table></div>\n<template>\n", file);
    for (size_t i = shown; i < count; i++)
        put_row(file, results, i);
    fprintf(file,
            "</template>\n<p><output>Showing %s of %s.</output> <button id=\"more\" hidden>Show "
            "more</button></p>\n",
            figure_count(shown).text, figure_count(count).text);
    page_element(file, "p class=\"note\"",
                 "Click a heading to sort. A row's small plots run over the stream's life, and the "
                 "figure below each is its highest point. A red edge marks loss and jitter that "
                 "together pass what voice bears: 1% or 30 ms. A MOS with ~ is approximate.");
    fprintf(file, "</section>\n<script>\n%s</script>\n", (const char *)asset_streams_js);
}
