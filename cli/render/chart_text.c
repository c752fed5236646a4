// A chart, drawn with characters.
#include "cli/render/chart.h"
#include "cli/render/text.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ROWS = 18,
    MOST_COLUMNS = 60,
    LABEL_WIDTH = 12,
};

static const char marks[CHART_MOST_SERIES] = {'*', 'o', 'x', '+', '#', '@', '%', '='};

// Row 0 is the lowest. rows and columns are the last index, and a whole number of ticks.
struct canvas {
    struct axis x;
    struct axis y;
    unsigned rows;
    unsigned columns;
    char cells[MOST_ROWS + 1][MOST_COLUMNS + 1];
};

// A mark in every column that the line crosses.
static void draw_segment(struct canvas *canvas, const double from[2], const double to[2],
                         char mark) {
    long steps = lround(fabs(to[0] - from[0]) * canvas->columns) + 1;
    for (long step = 0; step <= steps; step++) {
        double along = (double)step / (double)steps;
        long column = lround((from[0] + along * (to[0] - from[0])) * canvas->columns);
        long row = lround((from[1] + along * (to[1] - from[1])) * canvas->rows);
        canvas->cells[row][column] = mark;
    }
}

// Of a box, only the top shows.
static void draw_series(struct canvas *canvas, const struct chart_series *series, char mark) {
    bool is_box = series->shape == CHART_BOXES;
    bool has_last = false;
    double last[2];
    for (size_t i = 0; i < series->count; i++) {
        struct chart_point point = chart_point_at(series, i);
        double to[2] = {axis_position(&canvas->x, is_box ? point.x_to : point.x),
                        axis_position(&canvas->y, point.y)};
        double left[2] = {axis_position(&canvas->x, point.x_from), to[1]};
        bool shows = isfinite(point.x) && isfinite(point.y);
        if (shows)
            draw_segment(canvas,
                         is_box                           ? left
                         : has_last && !point.follows_gap ? last
                                                          : to,
                         to, mark);
        has_last = shows;
        memcpy(last, to, sizeof last);
    }
}

static void put_trimmed(FILE *file, const char *line, size_t length) {
    while (length > 0 && line[length - 1] == ' ')
        length--;
    fprintf(file, "%.*s\n", (int)length, line);
}

static void put_rows(FILE *file, const struct canvas *canvas) {
    unsigned rows_per_tick = canvas->rows / canvas->y.steps;
    for (unsigned row = canvas->rows + 1; row-- > 0;) {
        bool at_tick = row % rows_per_tick == 0;
        struct figure label = axis_tick_label(&canvas->y, row / rows_per_tick);
        fprintf(file, "%*s %c", LABEL_WIDTH, at_tick ? label.text : "", at_tick ? '+' : '|');
        put_trimmed(file, canvas->cells[row], canvas->columns + 1);
    }
}

static void put_x_axis(FILE *file, const struct canvas *canvas) {
    unsigned columns_per_tick = canvas->columns / canvas->x.steps;
    fprintf(file, "%*s  ", LABEL_WIDTH, "");
    for (unsigned column = 0; column <= canvas->columns; column++)
        putc(column % columns_per_tick == 0 ? '+' : '-', file);
    putc('\n', file);
    int written = 0;
    for (unsigned tick = 0; tick <= canvas->x.steps; tick++) {
        struct figure label = axis_tick_label(&canvas->x, tick);
        int length = (int)strlen(label.text);
        int start = LABEL_WIDTH + 2 + (int)(tick * columns_per_tick) - length / 2;
        if (start > written && start + length <= TEXT_COLUMNS)
            written += fprintf(file, "%*s%s", start - written, "", label.text);
    }
    putc('\n', file);
    text_put_padded(file, canvas->x.label,
                    LABEL_WIDTH + 2 + (int)(canvas->columns + text_width(canvas->x.label)) / 2);
    putc('\n', file);
}

static void put_legend(FILE *file, char mark, const char *label) {
    fprintf(file, "%*c  ", LABEL_WIDTH, mark);
    text_put_wrapped(file, label, LABEL_WIDTH + 2, LABEL_WIDTH + 2);
}

void chart_write_text(FILE *file, const struct chart *chart) {
    struct canvas canvas = {chart->x, chart->y, MOST_ROWS - MOST_ROWS % chart->y.steps,
                            MOST_COLUMNS - MOST_COLUMNS % chart->x.steps};
    memset(canvas.cells, ' ', sizeof canvas.cells);
    double level = axis_position(&canvas.y, chart->limit);
    if (chart->limit != 0)
        draw_segment(&canvas, (double[]){0, level}, (double[]){1, level}, '.');
    for (size_t i = chart->count; i-- > 0;)
        draw_series(&canvas, &chart->series[i], marks[i]);
    put_rows(file, &canvas);
    put_x_axis(file, &canvas);
    for (size_t i = 0; i < chart->count; i++) {
        if (chart->series[i].label)
            put_legend(file, marks[i], chart->series[i].label);
    }
    if (chart->limit != 0)
        put_legend(file, '.', chart_limit_label(chart).text);
}
