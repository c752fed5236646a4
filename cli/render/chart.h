// A chart, described once. It is drawn with characters (chart_text.c), as SVG (html/chart_svg.c)
// and on the dashboard (dashboard/draw/chart.c). It owns nothing, and is drawn without allocating.
#ifndef CLI_RENDER_CHART_H
#define CLI_RENDER_CHART_H

#include "cli/render/axis.h"
#include "cli/render/phrase.h"

#include <stdio.h>

enum {
    CHART_MOST_SERIES = 8,
    CHART_TIP_BYTES = 256,
};

// A colour. The nth curve of a chart takes TONE_CURVE + n.
enum tone {
    TONE_NONE,
    TONE_CURVE,
    TONE_INTERVAL = TONE_CURVE + CHART_MOST_SERIES,
    TONE_BARS,
    TONE_UNKNOWN,
    TONE_ADMIT,
    TONE_REJECT,
    TONES
};

struct chart_point {
    double x;
    double y;      // NAN leaves a gap
    double x_from; // the stretch that it stands for; a box needs it, and so does the dashboard
    double x_to;
    double y_low; // of a box
    bool follows_gap;
    enum tone verdict;         // of its stretch, shown in a strip along the chart
    char tip[CHART_TIP_BYTES]; // for the pointer that rests on a box or a dot
};

enum chart_shape {
    CHART_LINE,
    CHART_DOTTED_LINE,
    CHART_BOXES,
};

struct chart_series {
    const char *label; // for the legend; may be NULL
    enum tone tone;
    enum chart_shape shape;
    size_t count; // of points, which run from left to right
    const void *data;
    // Fills in a point that starts all zero. If NULL, data is floats, one for each step from start.
    void (*point)(const void *data, size_t index, struct chart_point *point);
    double start;
    double step;
    double end;   // where the last step is cut short; else 0
    double scale; // from the floats to the axis's unit; 0 for none
};

struct chart {
    const char *title; // may be NULL
    struct axis x;     // an axis that is not yet settled takes in every point
    struct axis y;
    double limit;            // a level to mark; 0 for none
    const char *limit_label; // NULL for "limit of" and the level
    bool has_verdicts;
    size_t count;
    struct chart_series series[CHART_MOST_SERIES]; // the first lies on top, and boxes below lines
};

struct chart_point chart_point_at(const struct chart_series *series, size_t index);

// The highest y, and no less than least.
double chart_highest(const struct chart_series *series, double least);

void chart_settle(struct chart *chart);

// Of a settled chart.
struct phrase chart_limit_label(const struct chart *chart);
void chart_write_text(FILE *file, const struct chart *chart);
void chart_write_svg(FILE *file, const struct chart *chart);

// Small enough for a table's cell: a step for each point, from 0 to top.
void chart_write_spark(FILE *file, const struct chart_series *series, double top);

#endif
