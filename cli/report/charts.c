#include "cli/report/charts.h"

#include "cli/report/wording.h"

#define LEAST_VISIBLE_SHARE 1e-4

// These keep the page small and quick.
enum {
    MOST_SPANS = 140,
    MOST_DOTTED_SPANS = 40,
};

struct chart_series charts_loss_series(const struct rtp_stream_report *stream, enum tone tone) {
    const struct rtp_history *history = &stream->history;
    return (struct chart_series){.tone = tone,
                                 .count = history->count,
                                 .data = history->loss_share,
                                 .step = history->step_s,
                                 .end = stream->duration_s};
}

struct chart_series charts_jitter_series(const struct rtp_stream_report *stream, enum tone tone) {
    struct chart_series series = charts_loss_series(stream, tone);
    series.data = stream->history.jitter_ms;
    series.scale = 1 / MS_PER_S;
    return series;
}

enum tone charts_verdict_tone(enum verdict verdict) {
    return verdict == VERDICT_ADMIT    ? TONE_ADMIT
           : verdict == VERDICT_REJECT ? TONE_REJECT
                                       : TONE_UNKNOWN;
}

// Several windows as one: their mean load, an interval that holds all of theirs, the worst verdict.
static struct span_figures merge_windows(const struct window_result *windows, size_t count) {
    struct span_figures span = windows[0].figures;
    const struct span_figures *last = &windows[count - 1].figures;
    span.duration_s = last->start_s + last->duration_s - span.start_s;
    double sum = 0;
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        const struct span_figures *window = &windows[i].figures;
        span.load.low = fmin(span.load.low, window->load.low);
        span.load.high = fmax(span.load.high, window->load.high);
        if (span.verdict != VERDICT_REJECT && window->verdict != VERDICT_ADMIT)
            span.verdict = window->verdict;
        sum += fmax(window->load.utilization, 0);
        known += isnan(window->load.utilization) ? 0 : 1;
    }
    span.load.utilization = known ? sum / (double)known : NAN;
    return span;
}

static size_t gather_spans(const struct path_result *path, struct span_figures spans[MOST_SPANS]) {
    size_t run = (path->window_count + MOST_SPANS - 1) / MOST_SPANS;
    size_t count = 0;
    for (size_t first = 0; first < path->window_count; first += run) {
        size_t left = path->window_count - first;
        spans[count++] = merge_windows(path->windows + first, left < run ? left : run);
    }
    return count;
}

static void utilization_point(const void *spans, size_t index, struct chart_point *point) {
    const struct span_figures *span = (const struct span_figures *)spans + index;
    point->x = span->start_s + span->duration_s / 2;
    point->y = span->load.utilization;
    // The path was idle for longer than a span.
    point->follows_gap = index > 0 && span->start_s > span[-1].start_s + 2 * span[-1].duration_s;
}

static void interval_point(const void *spans, size_t index, struct chart_point *point) {
    const struct span_figures *span = (const struct span_figures *)spans + index;
    *point = (struct chart_point){0,
                                  span->load.high,
                                  span->start_s,
                                  span->start_s + span->duration_s,
                                  span->load.low,
                                  .verdict = charts_verdict_tone(span->verdict)};
    snprintf(point->tip, sizeof point->tip, "From %s: %.160s, %s",
             figure_seconds(span->start_s).text, wording_load(&span->load).text,
             verdict_name(span->verdict));
}

static void print_utilization(struct printer *printer, const struct path_result *path,
                              double limit) {
    struct span_figures spans[MOST_SPANS];
    size_t count = gather_spans(path, spans);
    if (count == 0)
        return;
    // To the middle of the last, so that a sliver of a window adds no tick.
    double end_s = spans[count - 1].start_s + spans[count - 1].duration_s / (count == 1 ? 1 : 2);
    enum chart_shape shape = count <= MOST_DOTTED_SPANS ? CHART_DOTTED_LINE : CHART_LINE;
    struct chart chart = {"Utilization and verdicts over time",
                          axis_between("Time from the start of the capture", UNIT_SECONDS,
                                       spans[0].start_s, spans[0].start_s),
                          axis_between("Utilization", UNIT_SHARE, 0, 1),
                          limit,
                          "limit",
                          .has_verdicts = true,
                          .count = 2};
    chart.series[0] =
        (struct chart_series){"utilization", TONE_CURVE, shape, count, spans, utilization_point};
    chart.series[1] = (struct chart_series){"90% interval", TONE_INTERVAL, CHART_BOXES,
                                            count,          spans,         interval_point};
    axis_include(&chart.x, end_s);
    axis_settle(&chart.x);
    axis_settle(&chart.y);
    printer_chart(printer, &chart);
}

// The edges rise by a constant factor, so the axis is logarithmic, and the first bin, which
// reaches down to 0, is drawn as wide as the others.
double charts_lower_edge_s(const struct delay_histogram *delays, size_t bin) {
    const float *edges_s = delays->upper_edge_s;
    return bin ? edges_s[bin - 1] : edges_s[0] * edges_s[0] / edges_s[1];
}

static void measured_point(const void *data, size_t bin, struct chart_point *point) {
    const struct delay_histogram *delays = data;
    double share = delays->measured_share[bin];
    *point = (struct chart_point){0, share > LEAST_VISIBLE_SHARE ? share : NAN,
                                  charts_lower_edge_s(delays, bin), delays->upper_edge_s[bin]};
    snprintf(point->tip, sizeof point->tip, "%s", figure_share(share).text);
}

// Two for each bin, so that the line runs in steps.
static void fitted_point(const void *data, size_t index, struct chart_point *point) {
    measured_point(data, index / 2, point);
    point->x = index % 2 ? point->x_to : point->x_from;
    point->y = ((const struct delay_histogram *)data)->fitted_share[index / 2];
}

struct chart charts_delays(const struct delay_histogram *delays) {
    struct chart chart = {"Delays against the fitted model",
                          {"Delay above the least", UNIT_SECONDS, .log = true},
                          {"Share of packets", UNIT_SHARE},
                          .count = 2};
    chart.series[0] = (struct chart_series){"measured",      TONE_BARS, CHART_BOXES,
                                            PATH_DELAY_BINS, delays,    measured_point};
    chart.series[1] = (struct chart_series){
        "model", TONE_CURVE + 1, CHART_LINE, (size_t)2 * PATH_DELAY_BINS, delays, fitted_point};
    if (chart_highest(&chart.series[1], 0) == 0) {
        chart.title = "Delays (no model was fitted)";
        chart.series[1] = (struct chart_series){.tone = TONE_CURVE + 1};
    }
    return chart;
}

void charts_print_path(struct printer *printer, const struct path_result *path, double limit) {
    print_utilization(printer, path, limit);
    const struct delay_histogram *delays = &path->report.delays;
    if (delays->samples == 0)
        return;
    struct chart chart = charts_delays(delays);
    for (size_t bin = 0; bin < PATH_DELAY_BINS; bin++) {
        if (fmaxf(delays->measured_share[bin], delays->fitted_share[bin]) > LEAST_VISIBLE_SHARE) {
            axis_include(&chart.x, charts_lower_edge_s(delays, bin));
            axis_include(&chart.x, delays->upper_edge_s[bin]);
        }
    }
    axis_settle(&chart.x);
    printer_chart(printer, &chart);
}
