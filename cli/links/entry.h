// One row of a links file, checked.
#ifndef CLI_LINKS_ENTRY_H
#define CLI_LINKS_ENTRY_H

#include "cli/links/cells.h"
#include "cli/links/layout.h"
#include "estimator/links.h"

struct links_entry {
    struct link_network network;
    struct link link;          // what the row leaves empty is NAN
    const struct link *merged; // of all rows with this name
    size_t line;
    bool lacks_prefix; // one address, but it ends in 0 as a network does
};

// An error starts with the line number.
bool links_read_entry(const struct links_row *row, const struct links_layout *layout,
                      struct links_entry *entry, struct error *error);

#endif
