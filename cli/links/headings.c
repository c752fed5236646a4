#include "cli/links/headings.h"

#include "base/units.h"
#include "cli/options/suggest.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define WORD_BREAKS " _-()[]:,.*"
#define UPLOAD_WORDS "upload up upstream ul egress outbound outgoing tx"
#define DOWNLOAD_WORDS "download down downstream dl ingress inbound incoming rx"

const char *const links_field_names[LINKS_FIELDS] = {"name",  "network", "rate",
                                                     "burst", "mask",    "priority"};

static const char *const synonyms[] = {
    [LINKS_NAME] = "name link site",
    [LINKS_NETWORK] = "network networks subnet prefix cidr",
    [LINKS_RATE] = "rate bandwidth speed capacity bitrate",
    [LINKS_BURST] = "burst",
};

// Copies the next word, and returns what follows it, or NULL if there is none.
static const char *next_word(const char *text, char word[LINKS_CELL_BYTES]) {
    text += strspn(text, WORD_BREAKS);
    size_t length = strcspn(text, WORD_BREAKS);
    snprintf(word, LINKS_CELL_BYTES, "%.*s", (int)length, text);
    return length ? text + length : NULL;
}

static bool is_among(const char *word, const char *words) {
    for (char other[LINKS_CELL_BYTES]; (words = next_word(words, other));) {
        if (strcasecmp(word, other) == 0)
            return true;
    }
    return false;
}

static bool says(const char *text, const char *words) {
    for (char word[LINKS_CELL_BYTES]; (text = next_word(text, word));) {
        if (is_among(word, words))
            return true;
    }
    return false;
}

// The field of the last word that names one: "link rate" is a rate, and "network name" a name.
static enum links_field field_named(const char *text) {
    enum links_field found = LINKS_FIELDS;
    for (char word[LINKS_CELL_BYTES]; (text = next_word(text, word));) {
        for (enum links_field field = 0; field <= LINKS_BURST; field++)
            found = is_among(word, synonyms[field]) ? field : found;
    }
    return found;
}

static struct links_heading rate_heading(const char *text, bool names_rate) {
    bool is_up = says(text, UPLOAD_WORDS " uplink");
    bool is_down = says(text, DOWNLOAD_WORDS " downlink");
    if (!names_rate && !says(text, UPLOAD_WORDS " " DOWNLOAD_WORDS " cir committed shaper"))
        return (struct links_heading){LINKS_FIELDS};
    return (struct links_heading){
        LINKS_RATE, says(text, "port interface physical lan") ? LINKS_RANK_PORT
                    : is_up != is_down ? (is_up ? LINKS_RANK_UPLOAD : LINKS_RANK_DOWNLOAD)
                    : names_rate       ? LINKS_RANK_SYNONYM
                                       : LINKS_RANK_HINT};
}

struct links_heading links_heading_of(const char *text, unsigned vocabulary) {
    struct links_heading heading = {field_named(text), LINKS_RANK_SYNONYM};
    bool is_unnamed = heading.field == LINKS_FIELDS;
    bool may_be_rate = is_unnamed || heading.field == LINKS_RATE;
    bool knows_masks = vocabulary & LINKS_WORDS_OF_MASKS;
    if ((vocabulary & LINKS_WORDS_OF_PRIORITY) && may_be_rate && says(text, "priority llq"))
        heading.field = LINKS_PRIORITY;
    else if (knows_masks && is_unnamed && says(text, "mask netmask subnetmask prefixlen"))
        heading.field = LINKS_MASK;
    else if (knows_masks && heading.field == LINKS_NETWORK &&
             (strcasestr(text, "mask") || says(text, "length len bits")))
        heading.rank = LINKS_RANK_MASK;
    else if (knows_masks && is_unnamed && says(text, "address ip"))
        heading = (struct links_heading){LINKS_NETWORK, LINKS_RANK_HINT};
    else if ((vocabulary & LINKS_WORDS_OF_DIRECTION) && may_be_rate)
        heading = rate_heading(text, !is_unnamed);
    if (heading.field != LINKS_FIELDS && strcasecmp(text, links_field_names[heading.field]) == 0)
        heading.rank = LINKS_RANK_EXACT;
    return heading;
}

bool links_heading_unit(const char *text, char unit[LINKS_CELL_BYTES]) {
    while ((text = next_word(text, unit))) {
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

enum links_field links_heading_misspelt(const char *text) {
    for (char word[LINKS_CELL_BYTES]; (text = next_word(text, word));) {
        for (enum links_field field = LINKS_BURST; field < LINKS_FIELDS; field++) {
            struct suggestion suggestion = {.typed = word};
            suggestion_offer(&suggestion, links_field_names[field]);
            if (suggestion.best && suggestion.distance <= 2)
                return field;
        }
    }
    return LINKS_FIELDS;
}
