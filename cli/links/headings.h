// What a column's heading says that the column holds.
#ifndef CLI_LINKS_HEADINGS_H
#define CLI_LINKS_HEADINGS_H

#include "cli/links/rows.h"

// The first four are also the order of a file without headings.
enum links_field {
    LINKS_NAME,
    LINKS_NETWORK,
    LINKS_RATE,
    LINKS_BURST,
    LINKS_MASK,
    LINKS_PRIORITY,
    LINKS_FIELDS
};

extern const char *const links_field_names[LINKS_FIELDS];

// How surely a heading means its field, the surest first.
enum links_rank {
    LINKS_RANK_EXACT,    // the field's own name
    LINKS_RANK_UPLOAD,   // the direction that is measured
    LINKS_RANK_SYNONYM,  // "Bandwidth"
    LINKS_RANK_HINT,     // "CIR", "Address"
    LINKS_RANK_PORT,     // a port is often faster than the link behind it
    LINKS_RANK_DOWNLOAD, // the other direction
    LINKS_RANK_MASK,     // "Subnet mask", which may hold the whole network
};

// Words that inventories also use in other senses, as in "Priority: high". A file that cannot be
// read with them is read without. These are bits.
enum links_vocabulary {
    LINKS_WORDS_OF_PRIORITY = 1,
    LINKS_WORDS_OF_MASKS = 2,
    LINKS_WORDS_OF_DIRECTION = 4,
    LINKS_ALL_WORDS = 7,
};

struct links_heading {
    enum links_field field; // LINKS_FIELDS for none
    enum links_rank rank;
};

struct links_heading links_heading_of(const char *text, unsigned vocabulary);

// As in "Rate (Mbit/s)" or "burst_kB". A wrong unit is kept too, so that its cells are refused.
bool links_heading_unit(const char *text, char unit[LINKS_CELL_BYTES]);

// The field whose name a word of the heading misses by a slip of the finger, or LINKS_FIELDS.
enum links_field links_heading_misspelt(const char *text);

#endif
