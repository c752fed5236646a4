// One row of a links file, checked.
#ifndef ESTIMATOR_LINKS_ENTRY_H
#define ESTIMATOR_LINKS_ENTRY_H

#include "estimator/links.h"
#include "estimator/links/cells.h"
#include "estimator/links/layout.h"

struct links_entry {
    struct links_network network;
    struct link link; // what the row leaves empty is NAN
    size_t line;
};

// An error starts with the line number.
bool links_read_entry(const struct links_row *row, const struct links_layout *layout,
                      struct links_entry *entry, struct error *error);

#endif
