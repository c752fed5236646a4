// What a document holds, for the writers of its formats.
#ifndef CLI_RENDER_DOCUMENT_CONTENT_H
#define CLI_RENDER_DOCUMENT_CONTENT_H

#include "base/array.h"
#include "cli/render/axis.h"
#include "cli/render/document.h"

struct document_column {
    const char *key;
    const char *label;
    enum unit unit;
};

enum document_cell_kind {
    DOCUMENT_NUMBER,
    DOCUMENT_TEXT,
    DOCUMENT_FLAG,
    DOCUMENT_SECTION, // among the values only: its column is the section's key and title
};

struct document_cell {
    enum document_cell_kind kind;
    double number; // NAN unless it is a number
    const char *text;
    bool flag;
};

struct document_value {
    struct document_column column;
    struct document_cell cell;
};

// A chart with its columns found.
struct document_plot {
    const char *title;
    const char *y_label;
    size_t x;
    size_t y[DOCUMENT_CHART_CURVES];
    size_t curve_count;
    bool log_y;
    double limit;
    bool in_text;
};

struct document_table {
    const char *key;
    const char *title;
    struct array columns; // struct document_column
    struct array cells;   // struct document_cell, row by row
    struct array plots;   // struct document_plot
    bool rows_hidden;
};

struct document {
    const char *title;
    const char *summary;
    struct array values; // struct document_value
    struct array tables; // struct document_table
    struct array notes;  // const char *
    struct array copies; // char *: every text above, to be freed
    bool out_of_memory;
};

size_t document_row_count(const struct document_table *table);
const struct document_column *document_column_at(const struct document_table *table, size_t column);
const struct document_cell *document_cell_at(const struct document_table *table, size_t row,
                                             size_t column);

// As people read it. The result may point into figure.
const char *document_cell_shown(const struct document_cell *cell, enum unit unit,
                                struct figure *figure);

// Whether the column holds words, which are aligned to the left.
bool document_column_is_text(const struct document_table *table, size_t column);

void document_plot_axes(const struct document_table *table, const struct document_plot *plot,
                        struct axis *x, struct axis *y);

void document_write_text(FILE *file, const struct document *document);
void document_write_text_plot(FILE *file, const struct document_table *table,
                              const struct document_plot *plot);
void document_write_html(FILE *file, const struct document *document);
void document_write_data(FILE *file, const struct document *document, enum output_format format);

#endif
