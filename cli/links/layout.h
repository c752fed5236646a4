// Finds how a links file is laid out: its separator, its columns, and where its rows begin.
#ifndef CLI_LINKS_LAYOUT_H
#define CLI_LINKS_LAYOUT_H

#include "base/error.h"
#include "cli/links/headings.h"

#include <stdint.h>

#define LINKS_NO_COLUMN SIZE_MAX

enum {
    LINKS_MOST_DOUBTS = 8
};

// What had to be assumed in reading a file. Each is one line: the doubt, then the cure.
struct links_doubts {
    size_t count;
    char texts[LINKS_MOST_DOUBTS][sizeof(struct error)];
};

void links_doubt(struct links_doubts *doubts, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

struct links_layout {
    unsigned vocabulary;
    struct links_reader first_row;
    size_t columns[LINKS_FIELDS];               // from the burst on, maybe LINKS_NO_COLUMN
    char units[LINKS_FIELDS][LINKS_CELL_BYTES]; // from the headings; else empty
    size_t column_count;                        // that have a heading or a meaning
};

bool links_find_layout(const char *text, unsigned vocabulary, struct links_layout *layout,
                       struct links_doubts *doubts, struct error *error);

// Headings come again where lists were joined.
bool links_row_is_heading(const struct links_row *row, unsigned vocabulary);

#endif
