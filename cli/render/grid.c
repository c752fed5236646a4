#include "cli/render/grid.h"

#include "cli/render/text.h"

#include <math.h>
#include <string.h>

enum {
    INDENT = 2,
    GAP = 2,
    CELL_BYTES = 256,
    HEADING_LINES = 3,
};

struct layout {
    const struct grid *grid;
    void *details_printer;
    size_t widths[GRID_MOST_COLUMNS];
    size_t block[GRID_MOST_COLUMNS]; // the columns being written
    size_t block_count;
};

struct grid_cell *grid_number(struct grid_row *row, double value, const char *shown) {
    struct grid_cell *cell = &row->cells[row->count++];
    snprintf(cell->text, sizeof cell->text, "%s", shown);
    cell->value = value;
    cell->spark.count = 0;
    return cell;
}

void grid_words(struct grid_row *row, const char *text) {
    grid_number(row, NAN, text);
}

static const char *fit_cell(const struct grid_cell *cell, char text[CELL_BYTES]) {
    return text_fit(cell->text, TEXT_COLUMNS - INDENT, text, CELL_BYTES);
}

// Copies the words that fit the width, one at least, and returns the rest.
static const char *take_line(const char *heading, size_t width, char line[CELL_BYTES]) {
    size_t length = strcspn(heading, " ");
    while (heading[length]) {
        size_t longer = length + 1 + strcspn(heading + length + 1, " ");
        if (longer > width)
            break;
        length = longer;
    }
    snprintf(line, CELL_BYTES, "%.*s", (int)length, heading);
    return heading + length + (heading[length] == ' ');
}

// More than HEADING_LINES if a word is too wide.
static size_t count_lines(const char *heading, size_t width) {
    size_t lines = 0;
    for (char line[CELL_BYTES]; *heading; lines++) {
        heading = take_line(heading, width, line);
        if (text_width(line) > width)
            return HEADING_LINES + 1;
    }
    return lines;
}

// Returns the width of the whole table.
static size_t fit_headings(struct layout *layout, const size_t *cell_widths, size_t most_lines) {
    const struct grid *grid = layout->grid;
    size_t total = INDENT;
    for (size_t column = 0; column < grid->column_count; column++) {
        size_t width = cell_widths[column];
        while (count_lines(grid->columns[column].heading, width) > most_lines)
            width++;
        layout->widths[column] = width;
        total += width + (column ? GAP : 0);
    }
    return total;
}

static void measure(struct layout *layout) {
    const struct grid *grid = layout->grid;
    size_t cell_widths[GRID_MOST_COLUMNS] = {0};
    struct grid_row row;
    for (size_t index = 0; index < grid->row_count; index++) {
        row.count = 0;
        grid->row(grid->context, index, &row);
        for (size_t column = 0; column < row.count; column++) {
            size_t width = text_width(fit_cell(&row.cells[column], (char[CELL_BYTES]){0}));
            if (width > cell_widths[column])
                cell_widths[column] = width;
        }
    }
    for (size_t lines = 1; lines <= HEADING_LINES; lines++) {
        if (fit_headings(layout, cell_widths, lines) <= TEXT_COLUMNS)
            return;
    }
}

// Spaces are owed until text follows them, so that no line ends in one.
static void put_cell(FILE *file, const struct layout *layout, size_t column, const char *text,
                     size_t *owed_spaces) {
    size_t fill = layout->widths[column] - text_width(text);
    size_t fill_after = layout->grid->columns[column].is_words ? fill : 0;
    *owed_spaces += fill - fill_after;
    if (*text) {
        fprintf(file, "%*s", (int)*owed_spaces, "");
        text_put_screen(file, text);
        *owed_spaces = 0;
    }
    *owed_spaces += fill_after + GAP;
}

// Headings stand on the last line, and reach upward.
static void put_heading_line(FILE *file, const struct layout *layout, size_t lines_below) {
    size_t owed_spaces = INDENT;
    bool any = false;
    for (size_t i = 0; i < layout->block_count; i++) {
        size_t column = layout->block[i];
        const char *rest = layout->grid->columns[column].heading;
        char line[CELL_BYTES] = "";
        for (size_t left = count_lines(rest, layout->widths[column]); left > lines_below; left--)
            rest = take_line(rest, layout->widths[column], line);
        put_cell(file, layout, column, line, &owed_spaces);
        any = any || *line;
    }
    if (any)
        putc('\n', file);
}

static void put_block(FILE *file, const struct layout *layout, bool is_first) {
    const struct grid *grid = layout->grid;
    for (size_t lines_below = HEADING_LINES; lines_below-- > 0;)
        put_heading_line(file, layout, lines_below);
    struct grid_row row;
    for (size_t index = 0; index < grid->row_count; index++) {
        size_t owed_spaces = INDENT;
        row.count = 0;
        grid->row(grid->context, index, &row);
        for (size_t i = 0; i < layout->block_count; i++) {
            size_t column = layout->block[i];
            put_cell(file, layout, column, fit_cell(&row.cells[column], (char[CELL_BYTES]){0}),
                     &owed_spaces);
        }
        putc('\n', file);
        if (is_first && grid->details)
            grid->details(grid->context, index, layout->details_printer);
    }
}

void grid_write_text(FILE *file, const struct grid *grid, void *details_printer) {
    struct layout layout = {grid, details_printer};
    measure(&layout);
    size_t next = 1;
    do {
        bool is_first = next == 1;
        size_t width = INDENT + layout.widths[0];
        for (layout.block_count = 1; next < grid->column_count; next++) {
            width += GAP + layout.widths[next];
            if (width > TEXT_COLUMNS && layout.block_count > 1)
                break;
            layout.block[layout.block_count++] = next;
        }
        if (!is_first)
            putc('\n', file);
        put_block(file, &layout, is_first);
    } while (next < grid->column_count);
}
