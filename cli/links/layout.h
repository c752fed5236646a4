// Finds how a links file is laid out: its separator, its columns, and where its rows begin.
#ifndef CLI_LINKS_LAYOUT_H
#define CLI_LINKS_LAYOUT_H

#include "base/error.h"
#include "cli/links/rows.h"

#include <stdint.h>

#define LINKS_NO_COLUMN SIZE_MAX

enum links_field {
    LINKS_NAME,
    LINKS_NETWORK,
    LINKS_RATE,
    LINKS_BURST,
    LINKS_FIELDS
};

struct links_layout {
    struct links_reader first_row;
    size_t columns[LINKS_FIELDS];               // only the burst may be LINKS_NO_COLUMN
    char units[LINKS_FIELDS][LINKS_CELL_BYTES]; // from the headings; else empty
    size_t column_count;                        // that have a heading or a meaning
};

bool links_find_layout(const char *text, struct links_layout *layout, struct error *error);

// Headings come again where lists were joined.
bool links_row_is_heading(const struct links_row *row);

#endif
