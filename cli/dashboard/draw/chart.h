// Bar charts in character cells. A height is a share of the plot's, from 0 to 1.
#ifndef CLI_DASHBOARD_DRAW_CHART_H
#define CLI_DASHBOARD_DRAW_CHART_H

#include "cli/dashboard/draw/canvas.h"
#include "cli/render/figure.h"

enum {
    CHART_MARGIN = 8, // left of the plot, for the scale
    CHART_FRAME_ROWS = 3,
};

// The least of 1, 2 and 5 times a power of ten that is no less than value, which is above 0.
double chart_round_up(double value);

// A rule across the area's first row, with the title in it.
void chart_title(struct canvas *canvas, struct area area, const char *title);

// A title, a scale from 0 to top, and a base line with a row below it for labels. Returns the plot.
struct area chart_frame(struct canvas *canvas, struct area area, const char *title, double top,
                        enum unit unit);

// Below the base line, centred on the column as far as the plot allows.
void chart_label(struct canvas *canvas, struct area plot, int column, const char *text);

// A bar always shows, so that 0 differs from no value.
void chart_bar(struct canvas *canvas, struct area plot, int column, double height,
               enum style style);

// Fills the cells from one height to another.
void chart_range(struct canvas *canvas, struct area plot, int column, double low, double high,
                 enum glyph glyph, enum style style);

// Values across the plot's width; where several share a column, their highest. NAN leaves a gap.
void chart_series(struct canvas *canvas, struct area plot, const float *values, unsigned count,
                  double top, enum style style);

// The highest, and no less than least.
double chart_highest(const float *values, unsigned count, double least);

// 1:05, 2:01:05, or 3d 2:01:05.
struct figure chart_clock(double seconds);

// Times along the plot's width.
void chart_time_labels(struct canvas *canvas, struct area plot, double start_s, double end_s);

#endif
