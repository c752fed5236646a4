// A chart as a figure of inline SVG.
#include "cli/render/chart.h"
#include "cli/render/html/page.h"
#include "cli/render/text.h"

#include <math.h>

// In the units of the view box.
enum {
    WIDTH = 540,
    HEIGHT = 290,
    LEFT = 84,
    RIGHT = 508,
    TOP = 20,
    BOTTOM = 242,
    STRIP_TOP = 2,
    STRIP_HEIGHT = 10,
    TICK_GAP = 8,
    LINE_HEIGHT = 19,
    DOT_RADIUS = 3,
    LEAST_BOX = 1,
    SPARK_HEIGHT = 24,
};

// Of page.css, by tone.
static const char *const classes[TONES] = {"",        "curve-1", "curve-2", "curve-3", "curve-4",
                                           "curve-5", "curve-6", "curve-7", "curve-8", "interval",
                                           "bars",    "unknown", "admit",   "reject"};

static double x_of(const struct chart *chart, double x) {
    return LEFT + (RIGHT - LEFT) * axis_position(&chart->x, x);
}

static double y_of(const struct chart *chart, double y) {
    return BOTTOM - (BOTTOM - TOP) * axis_position(&chart->y, y);
}

static void put_label(FILE *file, const char *attributes, double x, double y, const char *text) {
    fprintf(file, "<text %s x=\"%.1f\" y=\"%.1f\">", attributes, x, y);
    text_put_html(file, text);
    fputs("</text>", file);
}

static void put_axes(FILE *file, const struct chart *chart) {
    for (unsigned tick = 0; tick <= chart->x.steps; tick++) {
        double x = axis_tick(&chart->x, tick);
        fprintf(file, "<path class=\"grid\" d=\"M%.1f %dV%d\"/>", x_of(chart, x), TOP, BOTTOM);
        put_label(file, "class=\"tick-x\"", x_of(chart, x), BOTTOM + LINE_HEIGHT,
                  axis_tick_label(&chart->x, tick).text);
    }
    for (unsigned tick = 0; tick <= chart->y.steps; tick++) {
        double y = axis_tick(&chart->y, tick);
        fprintf(file, "<path class=\"grid\" d=\"M%d %.1fH%d\"/>", LEFT, y_of(chart, y), RIGHT);
        put_label(file, "class=\"tick-y\"", LEFT - TICK_GAP, y_of(chart, y),
                  axis_tick_label(&chart->y, tick).text);
    }
    put_label(file, "class=\"axis-label\"", (LEFT + RIGHT) / 2.0, HEIGHT - TICK_GAP,
              chart->x.label);
    put_label(file, "class=\"axis-label\" transform=\"rotate(-90)\"", -(TOP + BOTTOM) / 2.0,
              LINE_HEIGHT - TICK_GAP, chart->y.label);
    putc('\n', file);
}

static void end_shape(FILE *file, const char *tag, const char *tip) {
    if (*tip)
        page_element(file, "title", tip);
    fprintf(file, "</%s>", tag);
}

static void put_line(FILE *file, const struct chart *chart, const struct chart_series *series) {
    fprintf(file, "<path class=\"line %s\" d=\"", classes[series->tone]);
    bool pen_down = false;
    for (size_t i = 0; i < series->count; i++) {
        struct chart_point point = chart_point_at(series, i);
        bool shows = isfinite(point.x) && isfinite(point.y);
        if (shows)
            fprintf(file, "%c%.1f %.1f", pen_down && !point.follows_gap ? 'L' : 'M',
                    x_of(chart, point.x), y_of(chart, point.y));
        pen_down = shows;
    }
    fputs("\"/>\n", file);
    for (size_t i = 0; i < series->count && series->shape == CHART_DOTTED_LINE; i++) {
        struct chart_point point = chart_point_at(series, i);
        if (!isfinite(point.x) || !isfinite(point.y))
            continue;
        fprintf(file, "<circle class=\"%s\" cx=\"%.1f\" cy=\"%.1f\" r=\"%d\">",
                classes[series->tone], x_of(chart, point.x), y_of(chart, point.y), DOT_RADIUS);
        end_shape(file, "circle", point.tip);
    }
}

static void put_rectangle(FILE *file, const struct chart *chart, const struct chart_point *point,
                          enum tone tone, double top, double height) {
    // Both edges are rounded, so that neighbours leave no gap.
    double left = round(x_of(chart, point->x_from));
    fprintf(file, "<rect class=\"%s\" x=\"%.0f\" y=\"%.1f\" width=\"%.0f\" height=\"%.1f\">",
            classes[tone], left, top, fmax(round(x_of(chart, point->x_to)) - left, LEAST_BOX),
            height);
    end_shape(file, "rect", point->tip);
}

static void put_boxes(FILE *file, const struct chart *chart, const struct chart_series *series) {
    for (size_t i = 0; i < series->count; i++) {
        struct chart_point point = chart_point_at(series, i);
        double top = y_of(chart, point.y);
        if (!isnan(point.y))
            put_rectangle(file, chart, &point, series->tone, top, y_of(chart, point.y_low) - top);
        if (point.verdict)
            put_rectangle(file, chart, &point, point.verdict, STRIP_TOP, STRIP_HEIGHT);
    }
}

static void put_legend(FILE *file, const char *class, const char *label) {
    if (!label)
        return;
    fprintf(file, "<li><i class=\"%s\"></i>", class);
    text_put_html(file, label);
    fputs("</li>", file);
}

void chart_write_svg(FILE *file, const struct chart *chart) {
    const char *title = chart->title ? chart->title : chart->y.label;
    fputs("<figure>", file);
    page_element(file, "figcaption", title);
    fprintf(file, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"", WIDTH, HEIGHT);
    text_put_html(file, title);
    fputs("\">\n", file);
    put_axes(file, chart);
    if (chart->limit != 0)
        fprintf(file, "<path class=\"line limit\" d=\"M%d %.1fH%d\"/>\n", LEFT,
                y_of(chart, chart->limit), RIGHT);
    for (size_t i = chart->count; i-- > 0;) {
        if (chart->series[i].shape == CHART_BOXES)
            put_boxes(file, chart, &chart->series[i]);
    }
    for (size_t i = chart->count; i-- > 0;) {
        if (chart->series[i].shape != CHART_BOXES)
            put_line(file, chart, &chart->series[i]);
    }
    fputs("</svg>\n<ul class=\"legend\">", file);
    for (size_t i = 0; i < chart->count; i++)
        put_legend(file, classes[chart->series[i].tone], chart->series[i].label);
    if (chart->limit != 0)
        put_legend(file, "limit", chart_limit_label(chart).text);
    for (enum tone tone = TONE_UNKNOWN; chart->has_verdicts && tone <= TONE_REJECT; tone++)
        put_legend(file, classes[tone], classes[tone]);
    fputs("</ul></figure>\n", file);
}

void chart_write_spark(FILE *file, const struct chart_series *series, double top) {
    fprintf(file,
            "<svg viewBox=\"0 0 %zu %d\" preserveAspectRatio=none><path class=\"line %s\" d=\"",
            series->count, SPARK_HEIGHT, classes[series->tone]);
    long last_height = -1;
    for (size_t i = 0; i < series->count; i++) {
        double y = chart_point_at(series, i).y;
        long height = isnan(y) ? -1 : lround(SPARK_HEIGHT * (1 - fmax(y, 0) / top));
        if (height >= 0 && last_height < 0)
            fprintf(file, "M%zu %ld", i, height);
        else if (height >= 0 && height != last_height)
            fprintf(file, "V%ld", height);
        fputs(height >= 0 ? "h1" : "", file);
        last_height = height;
    }
    fputs("\"/></svg>", file);
}
