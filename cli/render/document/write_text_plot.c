// A document's chart, drawn with characters.
#include "cli/render/document/content.h"
#include "cli/render/text.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ROWS = 18,
    MOST_COLUMNS = 60,
    LABEL_WIDTH = 12,
};

static const char marks[DOCUMENT_CHART_CURVES] = {'*', 'o', 'x', '+', '#', '@', '%', '='};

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

static void draw_curve(struct canvas *canvas, const struct document_table *table,
                       const struct document_plot *plot, size_t curve) {
    double last[2] = {NAN, NAN};
    for (size_t row = 0; row < document_row_count(table); row++) {
        double x = document_cell_at(table, row, plot->x)->number;
        double y = document_cell_at(table, row, plot->y[curve])->number;
        double point[2] = {NAN, NAN};
        if (isfinite(x) && isfinite(y)) {
            point[0] = axis_position(&canvas->x, x);
            point[1] = axis_position(&canvas->y, y);
            draw_segment(canvas, isnan(last[0]) ? point : last, point, marks[curve]);
        }
        memcpy(last, point, sizeof last);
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

void document_write_text_plot(FILE *file, const struct document_table *table,
                              const struct document_plot *plot) {
    struct canvas canvas;
    document_plot_axes(table, plot, &canvas.x, &canvas.y);
    canvas.rows = MOST_ROWS - MOST_ROWS % canvas.y.steps;
    canvas.columns = MOST_COLUMNS - MOST_COLUMNS % canvas.x.steps;
    memset(canvas.cells, ' ', sizeof canvas.cells);
    if (plot->limit != 0) {
        double level = axis_position(&canvas.y, plot->limit);
        draw_segment(&canvas, (double[]){0, level}, (double[]){1, level}, '.');
    }
    for (size_t curve = plot->curve_count; curve-- > 0;)
        draw_curve(&canvas, table, plot, curve);
    put_rows(file, &canvas);
    put_x_axis(file, &canvas);
    for (size_t curve = 0; curve < plot->curve_count; curve++) {
        fprintf(file, "%*c  ", LABEL_WIDTH, marks[curve]);
        text_put_wrapped(file, document_column_at(table, plot->y[curve])->label, LABEL_WIDTH + 2,
                         LABEL_WIDTH + 2);
    }
    if (plot->limit != 0)
        fprintf(file, "%*c  limit of %s\n", LABEL_WIDTH, '.',
                figure_of(plot->limit, canvas.y.unit).text);
}
