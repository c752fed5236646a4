#include "cli/dashboard/draw/chart.h"

#include "base/array.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    EIGHTHS = GLYPH_FULL - GLYPH_BLANK,
    ROWS_FOR_MIDDLE_TICK = 4,
    TIME_LABEL_SPACING = 12,
    MINUTE_S = 60,
    HOUR_S = 3600,
    DAY_S = 86400,
};

double chart_round_up(double value) {
    double power = pow(10, floor(log10(value)));
    return power * (value <= power ? 1 : value <= 2 * power ? 2 : value <= 5 * power ? 5 : 10);
}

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

struct area chart_frame(struct canvas *canvas, struct area area, const char *title, double top,
                        enum unit unit) {
    chart_title(canvas, area, title);
    struct area plot = {area.x + CHART_MARGIN, area.y + 1, area.width - CHART_MARGIN - 1,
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

void chart_label(struct canvas *canvas, struct area plot, int column, const char *text) {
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
    const double slack = 1e-6;
    return clamp_int((int)ceil(within_plot(height) * plot.height - slack) - 1, 0, plot.height - 1);
}

void chart_range(struct canvas *canvas, struct area plot, int column, double low, double high,
                 enum glyph glyph, enum style style) {
    for (int row = row_of(plot, low); row <= row_of(plot, high); row++)
        canvas_glyphs(canvas, plot.x + column, plot.y + plot.height - 1 - row, 1, glyph, style);
}

double chart_highest(const float *values, unsigned count, double least) {
    for (unsigned i = 0; i < count; i++)
        least = fmax(least, values[i]);
    return least;
}

void chart_series(struct canvas *canvas, struct area plot, const float *values, unsigned count,
                  double top, enum style style) {
    for (int column = 0; count > 0 && column < plot.width; column++) {
        unsigned first = (unsigned)column * count / (unsigned)plot.width;
        unsigned end = (unsigned)(column + 1) * count / (unsigned)plot.width;
        double value = chart_highest(values + first, end > first ? end - first : 1, NAN);
        if (!isnan(value))
            chart_bar(canvas, plot, column, value / top, style);
    }
}

struct figure chart_clock(double seconds) {
    long long whole = (long long)fmax(seconds, 0);
    long long minutes = whole % HOUR_S / MINUTE_S;
    struct figure clock;
    int at = whole >= DAY_S ? snprintf(clock.text, sizeof clock.text, "%lldd ", whole / DAY_S) : 0;
    if (whole >= HOUR_S)
        snprintf(clock.text + at, sizeof clock.text - (size_t)at, "%lld:%02lld:%02lld",
                 whole % DAY_S / HOUR_S, minutes, whole % MINUTE_S);
    else
        snprintf(clock.text, sizeof clock.text, "%lld:%02lld", minutes, whole % MINUTE_S);
    return clock;
}

static double round_time_step_s(double least_s) {
    static const double steps_s[] = {1,   2,   5,    10,   30,   60,    120,
                                     300, 600, 1800, 3600, 7200, 21600, 43200};
    for (size_t i = 0; i < COUNT_OF(steps_s); i++) {
        if (steps_s[i] >= least_s)
            return steps_s[i];
    }
    return DAY_S * chart_round_up(least_s / DAY_S);
}

void chart_time_labels(struct canvas *canvas, struct area plot, double start_s, double end_s) {
    if (plot.width <= 0 || end_s <= start_s)
        return;
    double column_s = (end_s - start_s) / plot.width;
    int spacing = TIME_LABEL_SPACING * (end_s >= DAY_S ? 2 : 1);
    double step_s = round_time_step_s(spacing * column_s);
    for (int64_t step = llround(ceil(fmax(start_s, 0) / step_s)); (double)step * step_s <= end_s;
         step++)
        chart_label(canvas, plot, (int)(((double)step * step_s - start_s) / column_s),
                    chart_clock((double)step * step_s).text);
}
