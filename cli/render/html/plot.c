#include "cli/render/html/plot.h"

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
};

const char *const plot_curve_styles[PLOT_CURVE_STYLES] = {
    "curve-1", "curve-2", "curve-3", "curve-4", "curve-5", "curve-6", "curve-7", "curve-8"};

static double x_of(const struct plot *plot, double x) {
    return LEFT + (RIGHT - LEFT) * axis_position(&plot->x, x);
}

static double y_of(const struct plot *plot, double y) {
    return BOTTOM - (BOTTOM - TOP) * axis_position(&plot->y, y);
}

static void put_label(FILE *file, const char *attributes, double x, double y, const char *text) {
    fprintf(file, "<text %s x=\"%.1f\" y=\"%.1f\">", attributes, x, y);
    text_put_html(file, text);
    fputs("</text>", file);
}

static void put_axes(const struct plot *plot) {
    FILE *file = plot->file;
    for (unsigned tick = 0; tick <= plot->x.steps; tick++) {
        double x = axis_tick(&plot->x, tick);
        fprintf(file, "<path class=\"grid\" d=\"M%.1f %dV%d\"/>", x_of(plot, x), TOP, BOTTOM);
        put_label(file, "class=\"tick-x\"", x_of(plot, x), BOTTOM + LINE_HEIGHT,
                  axis_tick_label(&plot->x, tick).text);
    }
    for (unsigned tick = 0; tick <= plot->y.steps; tick++) {
        double y = axis_tick(&plot->y, tick);
        fprintf(file, "<path class=\"grid\" d=\"M%d %.1fH%d\"/>", LEFT, y_of(plot, y), RIGHT);
        put_label(file, "class=\"tick-y\"", LEFT - TICK_GAP, y_of(plot, y),
                  axis_tick_label(&plot->y, tick).text);
    }
    put_label(file, "class=\"axis-label\"", (LEFT + RIGHT) / 2.0, HEIGHT - TICK_GAP, plot->x.label);
    put_label(file, "class=\"axis-label\" transform=\"rotate(-90)\"", -(TOP + BOTTOM) / 2.0,
              LINE_HEIGHT - TICK_GAP, plot->y.label);
    putc('\n', file);
}

void plot_begin(struct plot *plot, const char *title) {
    fputs("<figure>", plot->file);
    page_element(plot->file, "figcaption", title);
    fprintf(plot->file, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"", WIDTH, HEIGHT);
    text_put_html(plot->file, title);
    fputs("\">\n", plot->file);
    put_axes(plot);
}

void plot_line_begin(struct plot *plot, const char *style) {
    fprintf(plot->file, "<path class=\"line %s\" d=\"", style);
    plot->pen_down = false;
}

void plot_line_to(struct plot *plot, double x, double y) {
    bool shown = isfinite(x) && isfinite(y);
    if (shown)
        fprintf(plot->file, "%c%.1f %.1f", plot->pen_down ? 'L' : 'M', x_of(plot, x),
                y_of(plot, y));
    plot->pen_down = shown;
}

void plot_line_end(struct plot *plot) {
    fputs("\"/>\n", plot->file);
}

static void end_shape(FILE *file, const char *tag, const char *tip) {
    if (tip)
        page_element(file, "title", tip);
    fprintf(file, "</%s>", tag);
}

void plot_dot(struct plot *plot, const char *style, double x, double y, const char *tip) {
    if (!isfinite(x) || !isfinite(y))
        return;
    fprintf(plot->file, "<circle class=\"%s\" cx=\"%.1f\" cy=\"%.1f\" r=\"%d\">", style,
            x_of(plot, x), y_of(plot, y), DOT_RADIUS);
    end_shape(plot->file, "circle", tip);
}

static void put_rectangle(const struct plot *plot, const char *style, double x_from, double x_to,
                          double top, double height, const char *tip) {
    // Both edges are rounded, so that neighbours leave no gap.
    double left = round(x_of(plot, x_from));
    fprintf(plot->file, "<rect class=\"%s\" x=\"%.0f\" y=\"%.1f\" width=\"%.0f\" height=\"%.1f\">",
            style, left, top, fmax(round(x_of(plot, x_to)) - left, LEAST_BOX), height);
    end_shape(plot->file, "rect", tip);
}

void plot_box(struct plot *plot, const char *style, double x_from, double x_to, double y_from,
              double y_to, const char *tip) {
    double top = y_of(plot, y_to);
    put_rectangle(plot, style, x_from, x_to, top, y_of(plot, y_from) - top, tip);
}

void plot_strip(struct plot *plot, const char *style, double x_from, double x_to, const char *tip) {
    put_rectangle(plot, style, x_from, x_to, STRIP_TOP, STRIP_HEIGHT, tip);
}

void plot_limit(struct plot *plot, double y) {
    fprintf(plot->file, "<path class=\"line limit\" d=\"M%d %.1fH%d\"/>\n", LEFT, y_of(plot, y),
            RIGHT);
}

static void begin_legend(struct plot *plot) {
    if (!plot->in_legend)
        fputs("</svg>\n<ul class=\"legend\">", plot->file);
    plot->in_legend = true;
}

void plot_legend(struct plot *plot, const char *style, const char *label) {
    begin_legend(plot);
    fprintf(plot->file, "<li><i class=\"%s\"></i>", style);
    text_put_html(plot->file, label);
    fputs("</li>", plot->file);
}

void plot_end(struct plot *plot) {
    begin_legend(plot);
    fputs("</ul></figure>\n", plot->file);
}
