// Cuts text into rows and cells, with quotes as in RFC 4180.
#ifndef CLI_LINKS_ROWS_H
#define CLI_LINKS_ROWS_H

#include <stdbool.h>
#include <stddef.h>

enum {
    LINKS_ROW_CELLS = 64,   // later cells are passed over
    LINKS_CELL_BYTES = 256, // longer cells are cut, and are then too long for any column
};

// Cells are trimmed, and each run of white space in them is one space. Those past count are empty.
struct links_row {
    size_t line;
    size_t count;
    bool open_quote; // it ran to the end of the text
    char cells[LINKS_ROW_CELLS][LINKS_CELL_BYTES];
};

// Start from {.next = text, .separator = separator}. The text is valid UTF-8.
struct links_reader {
    const char *next;
    size_t lines_passed;
    char separator;
};

// The next row that is neither empty nor a comment. False at the end.
bool links_read_row(struct links_reader *reader, struct links_row *row);

#endif
