// What a sheet holds, for the writers of its formats.
#ifndef CLI_SHEET_CONTENT_H
#define CLI_SHEET_CONTENT_H

#include "base/array.h"
#include "cli/output/axis.h"
#include "cli/sheet/sheet.h"

struct sheet_column {
    const char *key;
    const char *label;
    enum unit unit;
};

enum sheet_cell_kind {
    SHEET_NUMBER,
    SHEET_TEXT,
    SHEET_FLAG,
    SHEET_SECTION, // among the values only: its column is the section's key and title
};

struct sheet_cell {
    enum sheet_cell_kind kind;
    double number; // NAN unless it is a number
    const char *text;
    bool flag;
};

struct sheet_value {
    struct sheet_column column;
    struct sheet_cell cell;
};

// A chart with its columns found.
struct sheet_plot {
    const char *title;
    const char *y_label;
    size_t x;
    size_t y[SHEET_CHART_CURVES];
    size_t curve_count;
    bool log_y;
    double limit;
    bool in_text;
};

struct sheet_table {
    const char *key;
    const char *title;
    struct array columns; // struct sheet_column
    struct array cells;   // struct sheet_cell, row by row
    struct array plots;   // struct sheet_plot
    bool rows_hidden;
};

struct sheet {
    const char *title;
    const char *summary;
    struct array values; // struct sheet_value
    struct array tables; // struct sheet_table
    struct array notes;  // const char *
    struct array copies; // char *: every text above, to be freed
    bool out_of_memory;
};

size_t sheet_row_count(const struct sheet_table *table);
const struct sheet_column *sheet_column_at(const struct sheet_table *table, size_t column);
const struct sheet_cell *sheet_cell_at(const struct sheet_table *table, size_t row, size_t column);

// As people read it. The result may point into figure.
const char *sheet_cell_shown(const struct sheet_cell *cell, enum unit unit, struct figure *figure);

// Whether the column holds words, which are aligned to the left.
bool sheet_column_is_text(const struct sheet_table *table, size_t column);

void sheet_plot_axes(const struct sheet_table *table, const struct sheet_plot *plot, struct axis *x,
                     struct axis *y);

void sheet_write_text(FILE *file, const struct sheet *sheet);
void sheet_write_text_plot(FILE *file, const struct sheet_table *table,
                           const struct sheet_plot *plot);
void sheet_write_html(FILE *file, const struct sheet *sheet);
void sheet_write_data(FILE *file, const struct sheet *sheet, enum output_format format);

#endif
