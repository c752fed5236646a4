#include "cli/links/layout.h"

#include "base/units.h"
#include "cli/links/cells.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#define WORD_BREAKS " _-()[]:,.*"

enum {
    MOST_TITLE_ROWS = 50,
    SYNONYMS = 6,
};

// The first is the field's own name.
static const char *const headings[LINKS_FIELDS][SYNONYMS] = {
    [LINKS_NAME] = {"name", "link", "site"},
    [LINKS_NETWORK] = {"network", "networks", "subnet", "prefix", "cidr"},
    [LINKS_RATE] = {"rate", "bandwidth", "speed", "capacity", "bitrate"},
    [LINKS_BURST] = {"burst"},
};

// Copies the next word, and returns what follows it, or NULL if there is none.
static const char *next_word(const char *text, char word[LINKS_CELL_BYTES]) {
    text += strspn(text, WORD_BREAKS);
    size_t length = strcspn(text, WORD_BREAKS);
    snprintf(word, LINKS_CELL_BYTES, "%.*s", (int)length, text);
    return length ? text + length : NULL;
}

// The field of the last word that names one: "link rate" is a rate, and "network name" a name.
static enum links_field field_of(const char *heading) {
    enum links_field found = LINKS_FIELDS;
    for (char word[LINKS_CELL_BYTES]; (heading = next_word(heading, word));) {
        for (enum links_field field = 0; field < LINKS_FIELDS; field++) {
            for (const char *const *synonym = headings[field]; *synonym; synonym++)
                found = strcasecmp(word, *synonym) == 0 ? field : found;
        }
    }
    return found;
}

static size_t network_column(const struct links_row *row) {
    struct link_network network;
    // From the second on first, since a link may be named after its network.
    for (size_t i = 1; i <= row->count; i++) {
        if (links_cell_network(row->cells[i % row->count], &network))
            return i % row->count;
    }
    return LINKS_NO_COLUMN;
}

bool links_row_is_heading(const struct links_row *row) {
    bool named[LINKS_FIELDS + 1] = {false};
    for (size_t column = 0; column < row->count; column++)
        named[field_of(row->cells[column])] = true;
    return named[LINKS_NETWORK] && named[LINKS_RATE] && network_column(row) == LINKS_NO_COLUMN;
}

// A rate or a prefix in its place counts too, so that a mistyped row is not taken for a title.
static bool is_data(const struct links_row *row) {
    double bps;
    struct error ignored;
    const char *network = row->cells[LINKS_NETWORK];
    return (strchr(network, '/') && strpbrk(network, ".:") && isdigit((unsigned char)*network)) ||
           (row->count > 1 && network_column(row) != LINKS_NO_COLUMN) ||
           units_parse_link_rate(row->cells[LINKS_RATE], &bps, &ignored);
}

// Reads up to the heading or the first row of data. before is the row above that one, if any.
static bool find_start(struct links_reader *reader, struct links_row *row,
                       struct links_row *before) {
    *before = (struct links_row){0};
    for (size_t passed = 0; passed < MOST_TITLE_ROWS; passed++) {
        struct links_reader at_row = *reader;
        if (!links_read_row(reader, row))
            return false;
        if (links_row_is_heading(row))
            return true;
        if (is_data(row)) {
            *reader = at_row;
            return true;
        }
        *before = *row;
    }
    return false;
}

// A heading that is the field's own name goes before others that only suggest the field.
static bool place_by_heading(const struct links_row *row, enum links_field field, size_t *place,
                             struct error *error) {
    size_t exact = 0;
    size_t loose = 0;
    *place = LINKS_NO_COLUMN;
    for (size_t column = 0; column < row->count; column++) {
        if (strcasecmp(row->cells[column], headings[field][0]) == 0) {
            exact++;
            *place = column;
        } else if (field_of(row->cells[column]) == field && exact == 0) {
            loose++;
            *place = column;
        }
    }
    size_t count = exact ? exact : loose;
    if (count > 1)
        return error_fail(error, ERROR_INPUT,
                          "line %zu: several columns could be the %s; head just one '%s'",
                          row->line, headings[field][0], headings[field][0]);
    if (count == 0 && field != LINKS_BURST)
        return error_fail(error, ERROR_INPUT, "line %zu: no column is headed '%s'; add one",
                          row->line, headings[field][0]);
    return true;
}

static bool place_by_order(const struct links_row *row, struct links_layout *layout,
                           struct error *error) {
    size_t network = network_column(row);
    if (network == 0)
        return error_fail(error, ERROR_INPUT,
                          "line %zu: the network comes first; order the columns "
                          "name,network,rate or head them so",
                          row->line);
    size_t first = network == LINKS_NO_COLUMN ? 0 : network - 1;
    for (size_t field = 0; field < LINKS_FIELDS; field++)
        layout->columns[field] = first + field;
    layout->column_count = first + LINKS_FIELDS;
    return true;
}

// As in "Rate (Mbit/s)" or "burst_kB". A wrong unit is kept too, so that its cells are refused.
static bool find_unit(const char *heading, char unit[LINKS_CELL_BYTES]) {
    while ((heading = next_word(heading, unit))) {
        char amount[2 * LINKS_CELL_BYTES];
        snprintf(amount, sizeof amount, "1%s", unit);
        double value;
        struct error ignored;
        if (units_parse_rate(amount, &value, &ignored) ||
            units_parse_bytes(amount, &value, &ignored) || strcasestr(unit, "/s") ||
            strcasestr(unit, "bps"))
            return true;
    }
    return false;
}

static bool take_units(const struct links_row *row, struct links_layout *layout) {
    bool found = false;
    for (enum links_field field = LINKS_RATE; field <= LINKS_BURST; field++) {
        char unit[LINKS_CELL_BYTES];
        size_t column = layout->columns[field];
        if (column < row->count && find_unit(row->cells[column], unit)) {
            memcpy(layout->units[field], unit, sizeof unit);
            found = true;
        }
    }
    return found;
}

// The units may have a row of their own, below the headings.
static void take_row_of_units(struct links_layout *layout, struct links_row *row) {
    struct links_reader reader = layout->first_row;
    if (!links_read_row(&reader, row))
        return;
    for (size_t column = 0; column < row->count; column++) {
        if (strpbrk(row->cells[column], "0123456789"))
            return;
    }
    if (take_units(row, layout))
        layout->first_row = reader;
}

// The one with which the list starts soonest. Under a wrong one a whole row is a single cell.
static char find_separator(const char *text, struct links_row *row, struct links_row *before) {
    char best = '\0';
    size_t best_line = SIZE_MAX;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        struct links_reader reader = {.next = text, .separator = *separator};
        if (find_start(&reader, row, before) && row->line < best_line) {
            best = *separator;
            best_line = row->line;
        }
    }
    return best;
}

bool links_find_layout(const char *text, struct links_layout *layout, struct error *error) {
    struct links_row row;
    struct links_row before;
    *layout = (struct links_layout){
        .first_row = {.next = text, .separator = find_separator(text, &row, &before)}};
    if (!layout->first_row.separator || !find_start(&layout->first_row, &row, &before))
        return error_fail(error, ERROR_INPUT,
                          "no row names a link; write rows like branch,10.1.0.0/16,2M");

    bool headed = links_row_is_heading(&row);
    layout->column_count = row.count;
    for (enum links_field field = 0; headed && field < LINKS_FIELDS; field++) {
        if (!place_by_heading(&row, field, &layout->columns[field], error))
            return false;
    }
    if (!headed && !place_by_order(&row, layout, error))
        return false;
    // Headings in another language name no column for us, but their units still hold.
    take_units(headed ? &row : &before, layout);
    if (headed)
        take_row_of_units(layout, &row);
    return true;
}
