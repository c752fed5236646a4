#include "cli/dashboard/draw/chart.h"

#include "base/array.h"
#include "base/time.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define LEAST_BOX_HEIGHT 0.01
#define SLACK 1e-6

enum {
    EIGHTHS = GLYPH_FULL - GLYPH_BLANK,
    ROWS_FOR_MIDDLE_TICK = 4,
    TIME_LABEL_SPACING = 12,
};

void chart_title(struct canvas *canvas, struct area area, const char *title) {
    canvas_glyphs(canvas, area.x, area.y, 2, GLYPH_RULE, STYLE_FAINT);
    int x = canvas_text(canvas, area.x + 3, area.y, area.width - 3, title, STYLE_STRONG) + 1;
    canvas_glyphs(canvas, x, area.y, area.x + area.width - x, GLYPH_RULE, STYLE_FAINT);
}

static void put_tick(struct canvas *canvas, struct area plot, int y, double value, enum unit unit) {
    canvas_text_before(canvas, plot.x - 1, y, CHART_MARGIN - 1,
                       value > 0 ? figure_of(value, unit).text : "0", STYLE_FAINT);
    canvas_glyphs(canvas, plot.x - 1, y, 1, GLYPH_TICK, STYLE_FAINT);
}

static struct area draw_frame(struct canvas *canvas, struct area area, const char *title,
                              double top, enum unit unit) {
    chart_title(canvas, area, title);
    struct area plot = {area.x + CHART_MARGIN, area.y + 1, area.width - CHART_FRAME_COLUMNS,
                        area.height - CHART_FRAME_ROWS};
    if (plot.height > ROWS_FOR_MIDDLE_TICK && plot.height % 2) { // half the top needs a row
        plot.y++;
        plot.height--;
    }
    for (int row = 0; row < plot.height; row++)
        canvas_glyphs(canvas, plot.x - 1, plot.y + row, 1, GLYPH_UPRIGHT, STYLE_FAINT);
    // A tick names the height of a bar that just fills its row.
    put_tick(canvas, plot, plot.y, top, unit);
    if (plot.height >= ROWS_FOR_MIDDLE_TICK)
        put_tick(canvas, plot, plot.y + plot.height / 2, top / 2, unit);
    put_tick(canvas, plot, plot.y + plot.height, 0, unit);
    canvas_glyphs(canvas, plot.x, plot.y + plot.height, plot.width, GLYPH_RULE, STYLE_FAINT);
    return plot;
}

// Below the base line, centred on the column as far as the plot allows.
static void put_label(struct canvas *canvas, struct area plot, int column, const char *text) {
    int width = (int)strlen(text);
    canvas_text(canvas, plot.x + clamp_int(column - width / 2, 0, plot.width - width),
                plot.y + plot.height + 1, plot.width, text, STYLE_FAINT);
}

static double within_plot(double height) {
    return fmin(fmax(height, 0), 1);
}

void chart_bar(struct canvas *canvas, struct area plot, int column, double height,
               enum style style) {
    int eighths = (int)fmax(1, round(within_plot(height) * plot.height * EIGHTHS));
    for (int y = plot.y + plot.height - 1; eighths > 0; y--, eighths -= EIGHTHS)
        canvas_glyphs(canvas, plot.x + column, y, 1,
                      (enum glyph)(GLYPH_BLANK + clamp_int(eighths, 0, EIGHTHS)), style);
}

// Counted from the bottom: the row in which a bar of that height ends.
static int row_of(struct area plot, double height) {
    return clamp_int((int)ceil(within_plot(height) * plot.height - SLACK) - 1, 0, plot.height - 1);
}

static void fill_range(struct canvas *canvas, struct area plot, int column, double low, double high,
                       enum glyph glyph, enum style style) {
    for (int row = row_of(plot, low); row <= row_of(plot, high); row++)
        canvas_glyphs(canvas, plot.x + column, plot.y + plot.height - 1 - row, 1, glyph, style);
}

struct figure chart_clock(double seconds) {
    long long whole = (long long)fmax(seconds, 0);
    long long minutes = whole % S_PER_HOUR / S_PER_MINUTE;
    struct figure clock;
    int at = whole >= S_PER_DAY
                 ? snprintf(clock.text, sizeof clock.text, "%lldd ", whole / S_PER_DAY)
                 : 0;
    if (whole >= S_PER_HOUR)
        snprintf(clock.text + at, sizeof clock.text - (size_t)at, "%lld:%02lld:%02lld",
                 whole % S_PER_DAY / S_PER_HOUR, minutes, whole % S_PER_MINUTE);
    else
        snprintf(clock.text, sizeof clock.text, "%lld:%02lld", minutes, whole % S_PER_MINUTE);
    return clock;
}

static double round_time_step_s(double least_s) {
    static const double steps_s[] = {1,   2,   5,    10,   30,   60,    120,
                                     300, 600, 1800, 3600, 7200, 21600, 43200};
    for (size_t i = 0; i < COUNT_OF(steps_s); i++) {
        if (steps_s[i] >= least_s)
            return steps_s[i];
    }
    return S_PER_DAY * axis_round_step(least_s / S_PER_DAY);
}

static void label_times(struct canvas *canvas, struct area plot, double start_s, double end_s) {
    double column_s = (end_s - start_s) / plot.width;
    int spacing = TIME_LABEL_SPACING * (end_s >= S_PER_DAY ? 2 : 1);
    double step_s = round_time_step_s(spacing * column_s);
    for (int64_t step = llround(ceil(fmax(start_s, 0) / step_s)); (double)step * step_s <= end_s;
         step++)
        put_label(canvas, plot, (int)(((double)step * step_s - start_s) / column_s),
                  chart_clock((double)step * step_s).text);
}

static void label_decades(struct canvas *canvas, struct area plot, const struct axis *x) {
    for (int power = (int)ceil(log10(x->low)); pow(10, power) < x->high; power++) {
        int column = (int)(axis_position(x, pow(10, power)) * plot.width);
        canvas_glyphs(canvas, plot.x + column, plot.y + plot.height, 1, GLYPH_TICK_DOWN,
                      STYLE_FAINT);
        put_label(canvas, plot, column, figure_seconds(pow(10, power)).text);
    }
}

enum style chart_style(enum tone tone) {
    return tone == TONE_ADMIT     ? STYLE_GOOD
           : tone == TONE_REJECT  ? STYLE_BAD
           : tone == TONE_UNKNOWN ? STYLE_DOUBTFUL
                                  : STYLE_ACCENT;
}

static int column_of(const struct chart *chart, struct area plot, double x) {
    const double edge_slack = 0.01; // of a column, for edges that were kept as floats
    return (int)(axis_position(&chart->x, x) * plot.width + edge_slack);
}

static void draw_series(struct canvas *canvas, struct area plot, const struct chart *chart,
                        const struct chart_series *series) {
    static const char *const signs[TONES] = {
        [TONE_UNKNOWN] = "?", [TONE_ADMIT] = "+", [TONE_REJECT] = "x"};
    bool is_histogram = chart->series[0].tone == TONE_BARS;
    int last_column = -1;
    double last_height = 0;
    for (size_t i = 0; i < series->count; i++) {
        struct chart_point point = chart_point_at(series, i);
        double height = point.y / chart->y.high;
        int first = column_of(chart, plot, point.x_from);
        int width = clamp_int(column_of(chart, plot, point.x_to) - first, 1, plot.width);
        width -= is_histogram && width > 2;
        if (isnan(height) || first >= plot.width || point.x_to <= chart->x.low ||
            (is_histogram && height < LEAST_BOX_HEIGHT))
            continue;
        enum style style = chart_style(point.verdict ? point.verdict : series->tone);
        for (int column = first; column < first + width; column++) {
            if (series->tone == TONE_INTERVAL)
                fill_range(canvas, plot, column, point.y_low / chart->y.high, height, GLYPH_LIGHT,
                           style);
            else if (series == chart->series)
                chart_bar(canvas, plot, column,
                          column == last_column ? fmax(height, last_height) : height, style);
            else if (column == first + (width - 1) / 2)
                fill_range(canvas, plot, column, height, height, GLYPH_MARK, STYLE_STRONG);
            if (point.verdict)
                canvas_text(canvas, plot.x + column, plot.y + plot.height, 1, signs[point.verdict],
                            style);
        }
        last_height = first == last_column && width == 1 ? fmax(height, last_height) : height;
        last_column = first + width - 1;
    }
}

void chart_draw_series(struct canvas *canvas, struct area plot, const struct chart *chart) {
    for (size_t i = 0; i < chart->count; i++) {
        if (chart->series[i].tone == TONE_INTERVAL)
            draw_series(canvas, plot, chart, &chart->series[i]);
    }
    for (size_t i = 0; i < chart->count; i++) {
        if (chart->series[i].tone != TONE_INTERVAL)
            draw_series(canvas, plot, chart, &chart->series[i]);
    }
}

void chart_draw(struct canvas *canvas, struct area area, const struct chart *chart) {
    struct area plot = draw_frame(canvas, area, chart->title, chart->y.high, chart->y.unit);
    if (plot.width < 1 || !(chart->x.high > chart->x.low))
        return;
    double limit = chart->limit / chart->y.high;
    for (int column = 0; limit > 0 && column < plot.width; column++)
        fill_range(canvas, plot, column, limit, limit, GLYPH_DASHES, STYLE_FAINT);
    chart_draw_series(canvas, plot, chart);
    if (chart->x.log)
        label_decades(canvas, plot, &chart->x);
    else
        label_times(canvas, plot, chart->x.low, chart->x.high);
}
