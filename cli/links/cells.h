// The values in a row's cells, written in any locale.
#ifndef CLI_LINKS_CELLS_H
#define CLI_LINKS_CELLS_H

#include "base/error.h"
#include "estimator/links.h"

// 10.1.0.0/16, 10.1.0.0/255.255.0.0, 2001:db8::/32, or one address.
bool links_cell_network(const char *cell, struct link_network *network);

struct links_number_style {
    char separator;           // between the file's cells, which tells of its locale
    const char *heading_unit; // for a number without a unit of its own; may be empty
    bool (*parse)(const char *text, double *value, struct error *error);
};

// Takes decimal commas and grouped digits, and refuses a number that could be either.
bool links_cell_number(const char *cell, const struct links_number_style *style, double *value,
                       struct error *error);

#endif
