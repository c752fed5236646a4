// A table for people. On a screen, columns are as wide as their cells. Where that is too wide the
// headings wrap, and then the table goes on in further blocks, each led by the first column.
#ifndef CLI_RENDER_GRID_H
#define CLI_RENDER_GRID_H

#include "cli/render/chart.h"
#include "cli/render/phrase.h"

enum {
    GRID_MOST_COLUMNS = 64
};

struct grid_column {
    const char *heading;
    bool is_words; // aligned to the left, and searched
};

struct grid_row {
    size_t count;
    bool is_poor; // a page marks it
    struct grid_cell {
        char text[SENTENCE_BYTES];
        double value;              // to sort by, in a column of numbers
        struct chart_series spark; // a page draws it above the text, from 0 to spark_top
        double spark_top;
    } cells[GRID_MOST_COLUMNS];
};

struct grid {
    const struct grid_column *columns;
    size_t column_count;
    size_t row_count;
    const void *context;
    // Adds a cell for each column. It may be asked several times.
    void (*row)(const void *context, size_t index, struct grid_row *row);
    // May be NULL. Prints lines and facts, which go below the row or into its second cell.
    void (*details)(const void *context, size_t index, void *printer);
    // If given, a page can sort and search the rows, which come with the worst first.
    const char *search_label;
    const char *search_hint;
};

void grid_words(struct grid_row *row, const char *text);
struct grid_cell *grid_number(struct grid_row *row, double value, const char *shown);

void grid_write_text(FILE *file, const struct grid *grid, void *details_printer);
void grid_write_html(FILE *file, const struct grid *grid, void *details_printer);

#endif
