#include "cli/links/cells.h"

#include "cli/links/rows.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#define DIGITS "0123456789"
#define TYPOGRAPHIC_APOSTROPHE "\xe2\x80\x99"

enum {
    GROUP_DIGITS = 3,
    LAKH_GROUP_DIGITS = 2, // as in 20,00,000
};

static bool parse_netmask(const char *text, unsigned *prefix_bits) {
    struct address mask;
    if (!address_parse(text, &mask) || !address_is_ipv4(&mask))
        return false;
    unsigned bits = ADDRESS_IPV4_OFFSET_BITS;
    while (bits < ADDRESS_BITS && (mask.bytes[bits / 8] & 0x80U >> bits % 8))
        bits++;
    *prefix_bits = bits;
    struct address leading_ones = address_network(&mask, bits);
    return address_equal(&mask, &leading_ones);
}

static bool parse_prefix(const char *text, bool is_ipv4, unsigned *prefix_bits) {
    size_t digits = strspn(text, DIGITS);
    if (digits == 0 || digits > 3 || text[digits])
        return is_ipv4 && parse_netmask(text, prefix_bits);
    *prefix_bits = (unsigned)strtoul(text, NULL, 10) + (is_ipv4 ? ADDRESS_IPV4_OFFSET_BITS : 0);
    return *prefix_bits <= ADDRESS_BITS;
}

bool links_cell_network(const char *cell, struct link_network *network) {
    size_t length = strcspn(cell, " /");
    char text[LINKS_CELL_BYTES];
    snprintf(text, sizeof text, "%.*s", (int)length, cell);
    network->prefix_bits = ADDRESS_BITS;
    const char *prefix = cell + length + strspn(cell + length, " /");
    if (!address_parse(text, &network->address) ||
        (cell[length] && !parse_prefix(prefix, !strchr(text, ':'), &network->prefix_bits)))
        return false;
    network->address = address_network(&network->address, network->prefix_bits);
    return true;
}

// A number cut at the marks between its digits. Each ' ' in marks stood for a space or apostrophe.
struct numeral {
    char digits[LINKS_CELL_BYTES];
    char marks[LINKS_CELL_BYTES];
    size_t group_digits[LINKS_CELL_BYTES]; // before each mark, and after the last
    size_t mark_count;
    const char *rest; // an exponent or a unit
};

static void split_numeral(const char *text, struct numeral *numeral) {
    *numeral = (struct numeral){0};
    for (size_t used = 0;;) {
        size_t digits = strspn(text, DIGITS);
        memcpy(numeral->digits + used, text, digits);
        used += digits;
        text += digits;
        numeral->group_digits[numeral->mark_count] = digits;
        size_t mark_size =
            strncmp(text, TYPOGRAPHIC_APOSTROPHE, strlen(TYPOGRAPHIC_APOSTROPHE)) == 0
                ? strlen(TYPOGRAPHIC_APOSTROPHE)
                : *text && strchr(".,' ", *text);
        if (mark_size == 0 || !isdigit((unsigned char)text[mark_size]))
            break;
        numeral->marks[numeral->mark_count++] = (char)(*text == '.' || *text == ',' ? *text : ' ');
        text += mark_size;
    }
    numeral->rest = text;
}

// Whether the first count marks can all be one and the same mark for thousands.
static bool can_be_grouped(const struct numeral *numeral, size_t count) {
    if (count == 0)
        return true;
    size_t lead = numeral->group_digits[0];
    if (lead == 0 || lead > GROUP_DIGITS || numeral->digits[0] == '0')
        return false;
    for (size_t i = 1; i <= count; i++) {
        size_t digits = numeral->group_digits[i];
        if (numeral->marks[i - 1] != numeral->marks[0] ||
            (digits != GROUP_DIGITS && (digits != LAKH_GROUP_DIGITS || i == count)))
            return false;
    }
    return true;
}

static bool can_be_decimal(const struct numeral *numeral) {
    size_t count = numeral->mark_count;
    return count > 0 && numeral->marks[count - 1] != ' ' &&
           (count == 1 || numeral->marks[count - 1] != numeral->marks[0]) &&
           can_be_grouped(numeral, count - 1);
}

// Spreadsheets put semicolons between cells where the comma is the decimal mark. Tabs tell
// nothing, but a spreadsheet does not group the digits of a cell that was typed with its unit.
static bool is_decimal_mark(char mark, char separator, bool has_own_unit) {
    if (separator == ';')
        return mark == ',';
    return mark == '.' && (separator == ',' || has_own_unit);
}

// Whether the unit makes thousands or more, so that a fraction of it is a likely thing to write.
static bool is_multiple(const char *unit) {
    unit += strspn(unit, " ");
    return *unit && strchr("kmgte", tolower((unsigned char)*unit));
}

bool links_cell_number(const char *cell, const struct links_number_style *style, double *value,
                       struct error *error) {
    struct numeral numeral;
    split_numeral(cell, &numeral);
    bool grouped = can_be_grouped(&numeral, numeral.mark_count);
    bool decimal = can_be_decimal(&numeral);
    if (!numeral.digits[0] || (!grouped && !decimal))
        return style->parse(cell, value, error);

    bool has_own_unit = numeral.rest[strspn(numeral.rest, "eE+-" DIGITS)];
    const char *added_unit = has_own_unit ? "" : style->heading_unit;
    if (grouped && decimal) {
        decimal = is_multiple(numeral.rest) || is_multiple(added_unit);
        if (decimal && !is_decimal_mark(numeral.marks[0], style->separator, has_own_unit))
            return error_fail(error, ERROR_INPUT,
                              "'%s' could be a fraction or %s; write it without the '%c', in a "
                              "smaller unit if need be",
                              cell, numeral.digits, numeral.marks[0]);
    }
    size_t whole_digits =
        strlen(numeral.digits) - (decimal ? numeral.group_digits[numeral.mark_count] : 0);
    char plain[3 * LINKS_CELL_BYTES];
    snprintf(plain, sizeof plain, "%.*s%s%s%s%s", (int)whole_digits, numeral.digits,
             decimal ? "." : "", numeral.digits + whole_digits, numeral.rest, added_unit);
    return style->parse(plain, value, error);
}
