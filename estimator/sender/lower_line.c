#include "estimator/sender/lower_line.h"

#include <math.h>

// Points this close to the line count as lying on it.
static const double TOUCH_S = 10e-6;
// What an unusual slope must gain, in the logarithm of the points' heights: outright, and for each.
static const double UNUSUAL_SLOPE_COST = 8;
static const double UNUSUAL_SLOPE_COST_PER_POINT = 0.5;

static size_t lower_hull(const struct line_point *points, size_t count, struct line_point *hull) {
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        struct line_point next = points[i];
        while (size >= 2) {
            struct line_point a = hull[size - 2];
            struct line_point b = hull[size - 1];
            if ((double)(b.x - a.x) * (next.delay_s - a.delay_s) >
                (double)(b.delay_s - a.delay_s) * (next.x - a.x))
                break;
            size--;
        }
        hull[size++] = next;
    }
    return size;
}

struct lower_line lower_line_resting(const struct line_point *points, size_t count, double slope) {
    struct lower_line line = {INFINITY, slope};
    for (size_t i = 0; i < count; i++) {
        double at_zero_s = points[i].delay_s - slope * points[i].x;
        line.at_zero_s = at_zero_s < line.at_zero_s ? at_zero_s : line.at_zero_s;
    }
    return line;
}

// The sum of logarithms lets the points near the line decide, however high a queue lifts the rest.
static double height_cost(struct lower_line line, const struct line_point *points, size_t count) {
    const double product_limit = 1e200;
    double cost = 0;
    double product = 1;
    for (size_t i = 0; i < count; i++) {
        product *= 1 + fabs(points[i].delay_s - lower_line_at_s(line, points[i].x)) * (1 / TOUCH_S);
        if (product > product_limit) {
            cost += log(product);
            product = 1;
        }
    }
    return cost + log(product);
}

struct lower_line lower_line_fit(const struct line_point *points, size_t count,
                                 const struct slope_range *range) {
    struct line_point hull[LOWER_LINE_MAX_POINTS] = {0};
    size_t size = lower_hull(points, count, hull);
    struct lower_line best = lower_line_resting(hull, size, 0);
    double best_cost = height_cost(best, points, count);
    for (size_t i = 1; i < size; i++) {
        if (hull[i].x <= hull[i - 1].x)
            continue;
        double slope =
            (double)(hull[i].delay_s - hull[i - 1].delay_s) / (hull[i].x - hull[i - 1].x);
        if (slope < range->least || slope > range->most)
            continue;
        struct lower_line line = {hull[i].delay_s - slope * hull[i].x, slope};
        double cost = height_cost(line, points, count);
        if (slope < range->usual_least || slope > range->usual_most)
            cost += UNUSUAL_SLOPE_COST + UNUSUAL_SLOPE_COST_PER_POINT * (double)count;
        if (cost < best_cost) {
            best = line;
            best_cost = cost;
        }
    }
    return best;
}

// Hoare's selection. It reorders the values.
static float value_of_rank(float *values, size_t count, size_t rank) {
    ptrdiff_t wanted = (ptrdiff_t)rank;
    ptrdiff_t low = 0;
    ptrdiff_t high = (ptrdiff_t)count - 1;
    while (low < high) {
        float pivot = values[wanted];
        ptrdiff_t left = low;
        ptrdiff_t right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left > right)
                break;
            float held = values[left];
            values[left++] = values[right];
            values[right--] = held;
        }
        low = right < wanted ? left : low;
        high = wanted < left ? right : high;
    }
    return values[wanted];
}

double lower_line_scatter_s(struct lower_line line, const struct line_point *points, size_t count,
                            double share) {
    const size_t fixing_points = 2;
    if (count <= fixing_points)
        return 0;
    float heights_s[LOWER_LINE_MAX_POINTS] = {0};
    for (size_t i = 0; i < count; i++)
        heights_s[i] = (float)(points[i].delay_s - lower_line_at_s(line, points[i].x));
    size_t rank = fixing_points + (size_t)(share * (double)(count - fixing_points - 1));
    return value_of_rank(heights_s, count, rank);
}
