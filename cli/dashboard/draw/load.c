#include "cli/dashboard/draw/load.h"

#include "base/time.h"
#include "cli/dashboard/draw/chart.h"
#include "cli/report/charts.h"

#define LEAST_VISIBLE_SHARE 0.002

enum {
    LEAST_CHARTED_WINDOWS = 12,
    LEAST_CHARTED_BINS = 14, // two decades
};

enum style draw_verdict_style(enum verdict verdict) {
    return chart_style(charts_verdict_tone(verdict));
}

static int cells_of(double share, int width) {
    return (int)lround(fmin(fmax(share, 0), 1) * width);
}

// At the end that leaves more of the range in sight, or amid a range that is wider than the label.
static void label_unknown(struct canvas *canvas, struct area area, int low, int high,
                          enum unknown_cause cause, enum style style) {
    const char *label = cause == UNKNOWN_CAUSE_STALE ? "no calls" : "cannot tell";
    int width = (int)strlen(label);
    bool is_clear = area.width - high >= width || low >= width;
    int x = !is_clear && high - low >= width + 2 ? (low + high - width) / 2
            : low <= area.width - high           ? area.width - width
                                                 : 0;
    canvas_text(canvas, area.x + clamp_int(x, 0, area.width - width), area.y, area.width, label,
                style);
}

void draw_gauge(struct canvas *canvas, struct area area, const struct load_reading *load,
                double limit, enum style style) {
    int low = cells_of(load->low, area.width);
    int high = cells_of(load->high, area.width);
    canvas_glyphs(canvas, area.x, area.y, area.width, GLYPH_DOT, STYLE_FAINT);
    canvas_glyphs(canvas, area.x + clamp_int(cells_of(limit, area.width), 0, area.width - 1),
                  area.y, 1, GLYPH_UPRIGHT, STYLE_FAINT);
    canvas_glyphs(canvas, area.x + low, area.y, high - low, GLYPH_LIGHT, style);
    if (isnan(load->utilization)) {
        label_unknown(canvas, area, low, high, load->unknown_cause, style);
        return;
    }
    canvas_glyphs(canvas, area.x, area.y, cells_of(load->utilization, area.width), GLYPH_DARK,
                  style);
    canvas_glyphs(canvas, area.x, area.y, low, GLYPH_FULL, style);
}

// The windows that a plot shows.
struct stretch {
    int64_t first;
    int64_t count;
};

static struct stretch stretch_of(const struct snapshot *snapshot, int64_t running_count) {
    int64_t end = snapshot->end_window;
    if (snapshot->phase == SNAPSHOT_WHOLE && end > 0)
        return (struct stretch){0, end};
    // It fills from the left, and then moves along.
    return (struct stretch){end >= 0 && end < running_count ? 0 : end - running_count,
                            running_count};
}

static struct history_span span_at(const struct history *history, struct stretch stretch,
                                   int column, int width) {
    int64_t first = stretch.first + column * stretch.count / width;
    int64_t end = stretch.first + (column + 1) * stretch.count / width;
    return history_between(history, first, end > first ? end : first + 1);
}

void draw_sparkline(struct canvas *canvas, struct area area, const struct history *history,
                    const struct snapshot *snapshot) {
    struct stretch stretch = stretch_of(snapshot, area.width);
    for (int column = 0; column < area.width; column++) {
        struct history_span span = span_at(history, stretch, column, area.width);
        enum style style = draw_verdict_style(span.verdict);
        if (span.readings > 0)
            chart_bar(canvas, area, column, history_load(&span).utilization, style);
        else if (span.windows > 0)
            canvas_text(canvas, area.x + column, area.y, 1, "?", style);
    }
}

// A point for each column of the plot.
struct columns {
    const struct history *history;
    struct stretch stretch;
    int count;
    struct axis x;
};

static struct history_span place_column(const struct columns *columns, size_t column,
                                        struct chart_point *point) {
    struct history_span span =
        span_at(columns->history, columns->stretch, (int)column, columns->count);
    point->x_from =
        columns->x.low + (columns->x.high - columns->x.low) * (double)column / columns->count;
    point->x_to = point->x_from + (columns->x.high - columns->x.low) / columns->count;
    point->verdict = charts_verdict_tone(span.verdict);
    return span;
}

static void load_point(const void *columns, size_t column, struct chart_point *point) {
    struct history_span span = place_column(columns, column, point);
    point->y = span.readings > 0 ? history_load(&span).utilization : NAN;
}

static void interval_point(const void *columns, size_t column, struct chart_point *point) {
    struct history_span span = place_column(columns, column, point);
    point->y = span.windows > 0 ? span.high : NAN;
    point->y_low = span.low;
}

void draw_history(struct canvas *canvas, struct area area, const struct history *history,
                  const struct snapshot *snapshot, double limit) {
    int seen = (int)fmin(fmax((double)snapshot->end_window, LEAST_CHARTED_WINDOWS), HISTORY_SLOTS);
    struct stretch stretch = stretch_of(snapshot, seen);
    double window_s = ns_to_s(snapshot->window_ns);
    struct axis x = {.low = (double)stretch.first * window_s,
                     .high = (double)(stretch.first + stretch.count) * window_s};
    struct columns columns = {history, stretch, area.width - CHART_FRAME_COLUMNS, x};
    size_t count = columns.count > 0 ? (size_t)columns.count : 0;
    struct chart chart = {"Utilization over time (+ admit, x reject, ? unknown)",
                          x,
                          {.unit = UNIT_SHARE, .high = 1},
                          limit,
                          .count = 2};
    chart.series[0] =
        (struct chart_series){NULL, TONE_CURVE, CHART_LINE, count, &columns, load_point};
    chart.series[1] =
        (struct chart_series){NULL, TONE_INTERVAL, CHART_BOXES, count, &columns, interval_point};
    chart_draw(canvas, area, &chart);
}

// The bins that hold anything to see, and no more than fit.
static struct stretch visible_bins(const struct delay_histogram *delays, int most) {
    int first = PATH_DELAY_BINS;
    int end = 0;
    for (int bin = 0; bin < PATH_DELAY_BINS; bin++) {
        if (fmaxf(delays->measured_share[bin], delays->fitted_share[bin]) >= LEAST_VISIBLE_SHARE) {
            first = bin < first ? bin : first;
            end = bin + 1;
        }
    }
    int count = clamp_int(clamp_int(end - first, LEAST_CHARTED_BINS, PATH_DELAY_BINS), 1, most);
    return (struct stretch){clamp_int(end - count, 0, PATH_DELAY_BINS - count), count};
}

void draw_delays(struct canvas *canvas, struct area area, const struct delay_histogram *delays) {
    const double scale_step = 0.02;
    struct chart chart = charts_delays(delays);
    struct phrase title =
        phrase_printf("Packets by their delay above the least (%s)",
                      chart.series[1].count ? "dots: the fitted model" : "no model was fitted");
    chart.title = title.text;
    double highest = chart_highest(&chart.series[0], chart_highest(&chart.series[1], 0));
    chart.y.high = scale_step * fmax(1, ceil(highest / scale_step));
    if (delays->samples > 0) {
        struct stretch bins = visible_bins(delays, area.width - CHART_FRAME_COLUMNS);
        chart.x.low = charts_lower_edge_s(delays, (size_t)bins.first);
        chart.x.high = delays->upper_edge_s[bins.first + bins.count - 1];
    }
    chart_draw(canvas, area, &chart);
}
