// A figure of inline SVG, with labelled axes. A style is a class of page.css.
#ifndef CLI_RENDER_HTML_PLOT_H
#define CLI_RENDER_HTML_PLOT_H

#include "cli/render/axis.h"

#include <stdio.h>

enum {
    PLOT_CURVE_STYLES = 8
};

extern const char *const plot_curve_styles[PLOT_CURVE_STYLES];

// Set the file, and settle both axes. Then begin, draw, name what was drawn, and end.
struct plot {
    FILE *file;
    struct axis x;
    struct axis y;
    bool pen_down;
    bool in_legend;
};

void plot_begin(struct plot *plot, const char *title);

// A point that is not finite leaves a gap in the line.
void plot_line_begin(struct plot *plot, const char *style);
void plot_line_to(struct plot *plot, double x, double y);
void plot_line_end(struct plot *plot);

// A tip shows when the pointer rests on the shape. It may be NULL.
void plot_dot(struct plot *plot, const char *style, double x, double y, const char *tip);
void plot_box(struct plot *plot, const char *style, double x_from, double x_to, double y_from,
              double y_to, const char *tip);

// A piece of the strip that runs along the top.
void plot_strip(struct plot *plot, const char *style, double x_from, double x_to, const char *tip);

// A level line, of the style "limit".
void plot_limit(struct plot *plot, double y);

void plot_legend(struct plot *plot, const char *style, const char *label);
void plot_end(struct plot *plot);

#endif
