#include "cli/render/chart.h"

#include <math.h>

struct chart_point chart_point_at(const struct chart_series *series, size_t index) {
    struct chart_point point = {0};
    if (series->point) {
        series->point(series->data, index, &point);
        return point;
    }
    point.x_from = series->start + (double)index * series->step;
    point.x_to = point.x_from + series->step;
    point.x = fmin(series->start + ((double)index + 0.5) * series->step,
                   series->end > 0 ? series->end : INFINITY);
    point.y = ((const float *)series->data)[index] * (series->scale > 0 ? series->scale : 1);
    return point;
}

double chart_highest(const struct chart_series *series, double least) {
    for (size_t i = 0; i < series->count; i++)
        least = fmax(least, chart_point_at(series, i).y);
    return least;
}

void chart_settle(struct chart *chart) {
    struct axis x = chart->x;
    struct axis y = chart->y;
    if (!y.log)
        axis_include(&y, 0);
    if (chart->limit != 0)
        axis_include(&y, chart->limit);
    for (const struct chart_series *series = chart->series; series < chart->series + chart->count;
         series++) {
        for (size_t i = 0; i < series->count; i++) {
            struct chart_point point = chart_point_at(series, i);
            axis_include(&x, series->shape == CHART_BOXES ? point.x_from : point.x);
            axis_include(&x, series->shape == CHART_BOXES ? point.x_to : point.x);
            axis_include(&y, point.y);
        }
    }
    axis_settle(&x);
    axis_settle(&y);
    chart->x = chart->x.steps ? chart->x : x;
    chart->y = chart->y.steps ? chart->y : y;
}

struct phrase chart_limit_label(const struct chart *chart) {
    return chart->limit_label
               ? phrase_of(chart->limit_label)
               : phrase_printf("limit of %s", figure_of(chart->limit, chart->y.unit).text);
}
