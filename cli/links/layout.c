#include "cli/links/layout.h"

#include "base/units.h"
#include "cli/links/cells.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

enum {
    MOST_TITLE_ROWS = 50
};

static size_t network_column(const struct links_row *row) {
    struct link_network network;
    // From the second on first, since a link may be named after its network.
    for (size_t i = 1; i <= row->count; i++) {
        if (links_cell_network(row->cells[i % row->count], &network))
            return i % row->count;
    }
    return LINKS_NO_COLUMN;
}

bool links_row_is_heading(const struct links_row *row, unsigned vocabulary) {
    bool named[LINKS_FIELDS + 1] = {false};
    for (size_t column = 0; column < row->count; column++)
        named[links_heading_of(row->cells[column], vocabulary).field] = true;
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
static bool find_start(struct links_reader *reader, struct links_row *row, struct links_row *before,
                       unsigned vocabulary) {
    *before = (struct links_row){0};
    for (size_t passed = 0; passed < MOST_TITLE_ROWS; passed++) {
        struct links_reader at_row = *reader;
        if (!links_read_row(reader, row))
            return false;
        if (links_row_is_heading(row, vocabulary))
            return true;
        if (is_data(row)) {
            *reader = at_row;
            return true;
        }
        *before = *row;
    }
    return false;
}

// A subnet column beside the one that was taken holds its mask or the length of its prefix.
static struct links_heading heading_at(const struct links_row *row, size_t column,
                                       const struct links_layout *layout, enum links_field wanted) {
    struct links_heading heading = links_heading_of(row->cells[column], layout->vocabulary);
    if (wanted == LINKS_MASK && heading.field == LINKS_NETWORK && heading.rank != LINKS_RANK_HINT &&
        column != layout->columns[LINKS_NETWORK] && (layout->vocabulary & LINKS_WORDS_OF_MASKS))
        return (struct links_heading){
            LINKS_MASK, heading.rank == LINKS_RANK_MASK ? LINKS_RANK_SYNONYM : LINKS_RANK_HINT};
    return heading;
}

static bool place_by_heading(const struct links_row *row, enum links_field field,
                             struct links_layout *layout, struct error *error) {
    size_t count = 0;
    enum links_rank best = LINKS_RANK_MASK;
    layout->columns[field] = LINKS_NO_COLUMN;
    for (size_t column = 0; column < row->count; column++) {
        struct links_heading heading = heading_at(row, column, layout, field);
        if (heading.field != field || heading.rank > best)
            continue;
        count = heading.rank < best ? 1 : count + 1;
        best = heading.rank;
        layout->columns[field] = column;
    }
    const char *name = links_field_names[field];
    if (count > 1)
        return error_fail(error, ERROR_INPUT,
                          "line %zu: several columns could be the %s; head just one '%s'",
                          row->line, name, name);
    if (count == 0 && field <= LINKS_RATE)
        return error_fail(error, ERROR_INPUT, "line %zu: no column is headed '%s'; add one",
                          row->line, name);
    return true;
}

// Headings that are partly in another language overrule the order where they contradict it.
static bool correct_order(const struct links_row *above, struct links_layout *layout,
                          struct error *error) {
    if (above->count > layout->column_count && layout->vocabulary)
        layout->column_count = above->count;
    for (enum links_field field = LINKS_RATE; field < LINKS_FIELDS; field++) {
        size_t column = layout->columns[field];
        struct links_heading heading = {LINKS_FIELDS};
        if (column < above->count && (layout->vocabulary & LINKS_WORDS_OF_DIRECTION))
            heading = links_heading_of(above->cells[column], layout->vocabulary);
        bool contradicts = heading.field != LINKS_FIELDS &&
                           (heading.field != field || heading.rank >= LINKS_RANK_PORT);
        if ((contradicts || field > LINKS_BURST) && !place_by_heading(above, field, layout, error))
            return false;
    }
    return true;
}

void links_doubt(struct links_doubts *doubts, const char *format, ...) {
    if (doubts->count == LINKS_MOST_DOUBTS)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(doubts->texts[doubts->count++], sizeof *doubts->texts, format, arguments);
    va_end(arguments);
}

static void doubt_headings(const struct links_row *row, const struct links_layout *layout,
                           struct links_doubts *doubts) {
    size_t rate = layout->columns[LINKS_RATE];
    for (size_t column = 0; column < row->count && rate < row->count; column++) {
        const char *text = row->cells[column];
        struct links_heading heading = links_heading_of(text, LINKS_ALL_WORDS);
        enum links_field meant =
            heading.field == LINKS_FIELDS ? links_heading_misspelt(text) : LINKS_FIELDS;
        bool is_suspect = heading.field == LINKS_RATE && heading.rank >= LINKS_RANK_PORT;
        if (column == rate && is_suspect)
            links_doubt(doubts,
                        "line %zu: the column '%s' was taken for the rate, but a link's rate away "
                        "from its networks is often lower; head the right column 'rate'",
                        row->line, text);
        else if (column != rate && heading.field == LINKS_RATE && !is_suspect)
            links_doubt(doubts,
                        "line %zu: the column '%s' was taken for the rate, and not '%s'; keep only "
                        "the rate away from the networks, or rename the other",
                        row->line, row->cells[rate], text);
        else if (meant != LINKS_FIELDS && layout->columns[meant] == LINKS_NO_COLUMN)
            links_doubt(doubts,
                        "line %zu: the column '%s' was not read; if it is the %s, head it '%s'",
                        row->line, text, links_field_names[meant], links_field_names[meant]);
    }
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
        layout->columns[field] = field <= LINKS_BURST ? first + field : LINKS_NO_COLUMN;
    layout->column_count = first + LINKS_BURST + 1;
    return true;
}

static bool take_units(const struct links_row *row, struct links_layout *layout) {
    bool found = false;
    for (enum links_field field = LINKS_RATE; field < LINKS_FIELDS; field++) {
        char unit[LINKS_CELL_BYTES];
        size_t column = layout->columns[field];
        if (field != LINKS_MASK && column < row->count &&
            links_heading_unit(row->cells[column], unit)) {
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
static char find_separator(const char *text, struct links_row *row, struct links_row *before,
                           unsigned vocabulary) {
    char best = '\0';
    size_t best_line = SIZE_MAX;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        struct links_reader reader = {.next = text, .separator = *separator};
        if (find_start(&reader, row, before, vocabulary) && row->line < best_line) {
            best = *separator;
            best_line = row->line;
        }
    }
    return best;
}

bool links_find_layout(const char *text, unsigned vocabulary, struct links_layout *layout,
                       struct links_doubts *doubts, struct error *error) {
    struct links_row row;
    struct links_row before;
    *layout = (struct links_layout){
        .vocabulary = vocabulary,
        .first_row = {.next = text, .separator = find_separator(text, &row, &before, vocabulary)}};
    if (!layout->first_row.separator || !find_start(&layout->first_row, &row, &before, vocabulary))
        return error_fail(error, ERROR_INPUT,
                          "no row names a link; write rows like branch,10.1.0.0/16,2M");

    bool headed = links_row_is_heading(&row, vocabulary);
    layout->column_count = row.count;
    for (enum links_field field = 0; headed && field < LINKS_FIELDS; field++) {
        if (!place_by_heading(&row, field, layout, error))
            return false;
    }
    if (!headed && !(place_by_order(&row, layout, error) && correct_order(&before, layout, error)))
        return false;
    doubt_headings(headed ? &row : &before, layout, doubts);
    // Headings in another language name no column for us, but their units still hold.
    take_units(headed ? &row : &before, layout);
    if (headed)
        take_row_of_units(layout, &row);
    return true;
}
