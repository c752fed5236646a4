// What a document holds, for the writers of its formats.
#ifndef CLI_RENDER_DOCUMENT_CONTENT_H
#define CLI_RENDER_DOCUMENT_CONTENT_H

#include "base/array.h"
#include "base/pool.h"
#include "cli/render/document.h"
#include "cli/render/grid.h"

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
    struct chart chart; // but for its series
    size_t x;
    size_t y[CHART_MOST_SERIES];
    bool in_text;
};

struct document_table {
    const char *key;
    const char *title;
    struct document_column columns[GRID_MOST_COLUMNS];
    size_t column_count;
    struct array cells; // struct document_cell, row by row
    struct array plots; // struct document_plot
    bool rows_hidden;
};

struct document {
    const char *title;
    const char *summary;
    struct array values; // struct document_value
    struct array tables; // struct document_table
    struct array notes;  // const char *
    struct pool texts;   // every text above; its failure stands for that of any allocation
};

static inline size_t document_row_count(const struct document_table *table) {
    return table->column_count ? table->cells.count / table->column_count : 0;
}

static inline const struct document_cell *document_cell_at(const struct document_table *table,
                                                           size_t row, size_t column) {
    return (const struct document_cell *)table->cells.items + row * table->column_count + column;
}

void document_print(FILE *file, const struct document *document, bool is_html);
void document_write_data(FILE *file, const struct document *document, enum output_format format);

#endif
