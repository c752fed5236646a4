// A table on a screen. Columns are as wide as their cells. Where that is too wide the headings
// wrap, and then the table goes on in further blocks, each led by the first column.
#ifndef CLI_RENDER_GRID_H
#define CLI_RENDER_GRID_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum {
    GRID_CELL_BYTES = 256,
    GRID_MOST_COLUMNS = 64,
};

struct grid_column {
    const char *heading;
    bool left_aligned;
};

struct grid {
    const struct grid_column *columns;
    size_t column_count;
    size_t row_count;
    size_t indent;
    // Asked twice for each cell.
    void (*cell)(const void *context, size_t row, size_t column, char text[GRID_CELL_BYTES]);
    // May be NULL. Writes any further lines that belong to the row.
    void (*after_row)(const void *context, size_t row, FILE *file);
    const void *context;
};

void grid_put(FILE *file, const struct grid *grid);

#endif
