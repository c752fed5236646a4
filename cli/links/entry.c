#include "cli/links/entry.h"

#include "base/units.h"

#include <ctype.h>
#include <stdio.h>

enum {
    LEAST_BURST_BYTES = 64 // the smallest Ethernet frame
};

static const char *cell_of(const struct links_row *row, size_t column) {
    return column < row->count ? row->cells[column] : "";
}

static bool is_blank(const char *cell) {
    return !*cell || strcmp(cell, "-") == 0 || strcasecmp(cell, "n/a") == 0;
}

static bool parse_burst(const char *text, double *bytes, struct error *error) {
    if (!units_parse_bytes(text, bytes, error))
        return false;
    return *bytes == 0 || *bytes >= LEAST_BURST_BYTES ||
           error_fail(error, ERROR_INPUT,
                      "a burst of '%s' holds no packet; write bytes like 3028 or 15k", text);
}

static bool parse_priority(const char *text, double *bps, struct error *error) {
    return units_parse_rate(text, bps, error) &&
           (*bps == 0 || units_parse_link_rate(text, bps, error));
}

// A mask holds for an address that has no prefix of its own, and must agree with one that has.
static bool apply_mask(const char *cell, const char *mask, struct link_network *network,
                       struct error *error) {
    size_t length = strcspn(cell, " /");
    char joined[2 * LINKS_CELL_BYTES];
    snprintf(joined, sizeof joined, "%.*s/%s", (int)length, cell, mask);
    struct link_network masked;
    bool is_mask = links_cell_network(joined, &masked);
    if (cell[length] ? is_mask && masked.prefix_bits != network->prefix_bits : !is_mask)
        return error_fail(error, ERROR_INPUT,
                          "'%s' is not a mask for '%s'; write it like 255.255.0.0 or 16", mask,
                          cell);
    *network = cell[length] ? *network : masked;
    return true;
}

static bool read_number(const struct links_row *row, const struct links_layout *layout,
                        enum links_field field, double *value, struct error *error) {
    const char *cell = cell_of(row, layout->columns[field]);
    struct links_number_style style = {layout->first_row.separator, layout->units[field],
                                       field == LINKS_RATE    ? units_parse_link_rate
                                       : field == LINKS_BURST ? parse_burst
                                                              : parse_priority};
    *value = NAN;
    return is_blank(cell) || links_cell_number(cell, &style, value, error);
}

static bool read_cells(const struct links_row *row, const struct links_layout *layout,
                       struct links_entry *entry, struct error *error) {
    if (row->open_quote)
        return error_fail(error, ERROR_INPUT, "a quote is never closed; close it, or take it out");
    if (layout->first_row.separator == ',' &&
        isdigit((unsigned char)*cell_of(row, layout->column_count)))
        return error_fail(error, ERROR_INPUT,
                          "there are too many cells; put a number that has a comma in "
                          "quotes, or write it with a point");
    const char *network = cell_of(row, layout->columns[LINKS_NETWORK]);
    if (!*network)
        return error_fail(error, ERROR_INPUT,
                          "there is no network; add one, or start the line with #");
    if (!links_cell_network(network, &entry->network))
        return error_fail(error, ERROR_INPUT,
                          "'%s' is not a network; write it like 10.1.0.0/16 or 2001:db8::/48",
                          network);
    const char *mask = cell_of(row, layout->columns[LINKS_MASK]);
    if (!is_blank(mask) && !apply_mask(network, mask, &entry->network, error))
        return false;
    entry->lacks_prefix = is_blank(mask) && !strpbrk(network, " /") &&
                          entry->network.address.bytes[ADDRESS_BITS / 8 - 1] == 0;
    const char *name = cell_of(row, layout->columns[LINKS_NAME]);
    if (!*name)
        return error_fail(error, ERROR_INPUT,
                          "the name is empty; name the link in each of its rows");
    if (strlen(name) >= sizeof entry->link.name)
        return error_fail(error, ERROR_INPUT, "the name is too long; keep it under %d bytes",
                          PATH_NAME_BYTES);
    memcpy(entry->link.name, name, strlen(name) + 1);
    return read_number(row, layout, LINKS_RATE, &entry->link.rate_bps, error) &&
           read_number(row, layout, LINKS_BURST, &entry->link.burst_bytes, error) &&
           read_number(row, layout, LINKS_PRIORITY, &entry->link.priority_bps, error);
}

bool links_read_entry(const struct links_row *row, const struct links_layout *layout,
                      struct links_entry *entry, struct error *error) {
    struct error cause;
    entry->line = row->line;
    return read_cells(row, layout, entry, &cause) ||
           error_fail(error, ERROR_INPUT, "line %zu: %s", row->line, cause.message);
}
