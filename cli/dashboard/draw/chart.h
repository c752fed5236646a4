// Charts in the dashboard's cells. A height is a share of the plot's, from 0 to 1.
#ifndef CLI_DASHBOARD_DRAW_CHART_H
#define CLI_DASHBOARD_DRAW_CHART_H

#include "cli/dashboard/draw/canvas.h"
#include "cli/render/chart.h"

enum {
    CHART_MARGIN = 8, // left of the plot, for the scale
    CHART_FRAME_COLUMNS = CHART_MARGIN + 1,
    CHART_FRAME_ROWS = 3,
};

// A rule across the area's first row, with the title in it.
void chart_title(struct canvas *canvas, struct area area, const char *title);

// With its title, a scale from 0 to the y axis's high end, and labels along the x axis, which is
// seconds. Neither axis needs to be settled. An interval is shaded. Of the other series the first
// is bars, and the rest are marks; where points share a column, their highest.
void chart_draw(struct canvas *canvas, struct area area, const struct chart *chart);

// Only the series, across the whole plot.
void chart_draw_series(struct canvas *canvas, struct area plot, const struct chart *chart);

enum style chart_style(enum tone tone);

// A bar always shows, so that 0 differs from no value.
void chart_bar(struct canvas *canvas, struct area plot, int column, double height,
               enum style style);

// 1:05, 2:01:05, or 3d 2:01:05.
struct figure chart_clock(double seconds);

#endif
