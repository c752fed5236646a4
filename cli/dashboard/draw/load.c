#include "cli/dashboard/draw/load.h"

#include "base/array.h"
#include "base/time.h"
#include "cli/dashboard/draw/chart.h"
#include "cli/report/wording.h"

#define LEAST_VISIBLE_SHARE 0.002

enum {
    LEAST_CHARTED_WINDOWS = 12,
    LEAST_CHARTED_BINS = 14, // two decades
};

enum style draw_verdict_style(enum verdict verdict) {
    return verdict == VERDICT_ADMIT    ? STYLE_GOOD
           : verdict == VERDICT_REJECT ? STYLE_BAD
                                       : STYLE_DOUBTFUL;
}

static int cells_of(double share, int width) {
    return (int)lround(fmin(fmax(share, 0), 1) * width);
}

// At the end that leaves more of the range in sight, or amid a range that is wider than the label.
static void label_doubt(struct canvas *canvas, struct area area, int low, int high,
                        enum load_doubt doubt, enum style style) {
    const char *label = doubt == LOAD_DOUBT_STALE ? "no calls" : "cannot tell";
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
        label_doubt(canvas, area, low, high, load->doubt, style);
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

static void draw_span(struct canvas *canvas, struct area plot, int column,
                      const struct history_span *span) {
    static const char *const signs[] = {
        [VERDICT_UNKNOWN] = "?", [VERDICT_ADMIT] = "+", [VERDICT_REJECT] = "x"};
    enum style style = draw_verdict_style(span->verdict);
    chart_range(canvas, plot, column, span->low, span->high, GLYPH_LIGHT, style);
    if (span->readings > 0)
        chart_bar(canvas, plot, column, history_load(span).utilization, style);
    canvas_text(canvas, plot.x + column, plot.y + plot.height, 1, signs[span->verdict], style);
}

void draw_history(struct canvas *canvas, struct area area, const struct history *history,
                  const struct snapshot *snapshot, double limit) {
    struct area plot = chart_frame(
        canvas, area, "Utilization over time (+ admit, x reject, ? unknown)", 1, UNIT_SHARE);
    int seen = (int)fmin(fmax((double)snapshot->end_window, LEAST_CHARTED_WINDOWS), HISTORY_SLOTS);
    struct stretch stretch = stretch_of(snapshot, seen);
    for (int column = 0; column < plot.width; column++) {
        chart_range(canvas, plot, column, limit, limit, GLYPH_DASHES, STYLE_FAINT);
        struct history_span span = span_at(history, stretch, column, plot.width);
        if (span.windows > 0)
            draw_span(canvas, plot, column, &span);
    }
    double window_s = ns_to_s(snapshot->window_ns);
    chart_time_labels(canvas, plot, (double)stretch.first * window_s,
                      (double)(stretch.first + stretch.count) * window_s);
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

static void draw_bin(struct canvas *canvas, struct area plot, int column, int width,
                     double measured, double fitted) {
    const double least_height = 0.01;
    for (int i = 0; measured >= least_height && i < width; i++)
        chart_bar(canvas, plot, column + i, measured, STYLE_ACCENT);
    if (fitted >= least_height)
        chart_range(canvas, plot, column + (width - 1) / 2, fitted, fitted, GLYPH_MARK,
                    STYLE_STRONG);
}

// The bins' edges rise by a constant factor, so the scale is logarithmic.
static void label_decades(struct canvas *canvas, struct area plot,
                          const struct delay_histogram *delays, struct stretch bins) {
    static const double marks_s[] = {1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1};
    const float *edges_s = delays->upper_edge_s;
    double per_bin = logf(edges_s[1] / edges_s[0]);
    for (size_t i = 0; i < COUNT_OF(marks_s); i++) {
        double place = (log(marks_s[i] / edges_s[bins.first]) / per_bin + 1) / (double)bins.count;
        if (place < 0 || place >= 1)
            continue;
        int column = (int)(place * plot.width);
        canvas_glyphs(canvas, plot.x + column, plot.y + plot.height, 1, GLYPH_TICK_DOWN,
                      STYLE_FAINT);
        chart_label(canvas, plot, column, figure_seconds(marks_s[i]).text);
    }
}

void draw_delays(struct canvas *canvas, struct area area, const struct delay_histogram *delays) {
    const double scale_step = 0.02;
    double fitted_top = chart_highest(delays->fitted_share, PATH_DELAY_BINS, 0);
    double highest = chart_highest(delays->measured_share, PATH_DELAY_BINS, fitted_top);
    double top = scale_step * fmax(1, ceil(highest / scale_step));
    struct phrase title = {""};
    sentence_add(title.text, "Packets by their delay above the least (%s)",
                 fitted_top > 0 ? "dots: the fitted model" : "no model was fitted");
    struct area plot = chart_frame(canvas, area, title.text, top, UNIT_SHARE);
    if (delays->samples == 0 || plot.width < 1)
        return;
    struct stretch bins = visible_bins(delays, plot.width);
    int count = (int)bins.count;
    for (int i = 0; i < count; i++) {
        int column = i * plot.width / count;
        int gap = plot.width / count > 2 ? 1 : 0;
        draw_bin(canvas, plot, column, (i + 1) * plot.width / count - column - gap,
                 delays->measured_share[bins.first + i] / top,
                 delays->fitted_share[bins.first + i] / top);
    }
    label_decades(canvas, plot, delays, bins);
}
