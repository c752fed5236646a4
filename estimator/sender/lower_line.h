// The straight line that lies under a set of points and touches as many as it can.
#ifndef ESTIMATOR_SENDER_LOWER_LINE_H
#define ESTIMATOR_SENDER_LOWER_LINE_H

#include <stddef.h>

enum {
    LOWER_LINE_MAX_POINTS = 192
};

struct line_point {
    float x;
    float delay_s;
};

struct lower_line {
    double at_zero_s;
    double slope;
};

// A slope outside the usual range is taken only if the points clearly lie along it.
struct slope_range {
    double least;
    double usual_least;
    double usual_most;
    double most;
};

static inline double lower_line_at_s(struct lower_line line, double x) {
    return line.at_zero_s + line.slope * x;
}

static inline void line_points_move_origin(struct line_point *points, size_t count,
                                           struct line_point origin) {
    for (size_t i = 0; i < count; i++) {
        points[i].x -= origin.x;
        points[i].delay_s -= origin.delay_s;
    }
}

// The highest line of this slope that no point lies under.
struct lower_line lower_line_resting(const struct line_point *points, size_t count, double slope);

// The points are in the order of x, and there is at least one.
struct lower_line lower_line_fit(const struct line_point *points, size_t count,
                                 const struct slope_range *range);

// The height above the line that this share of the points stays within. The two points that fix
// the line do not count.
double lower_line_scatter_s(struct lower_line line, const struct line_point *points, size_t count,
                            double share);

#endif
