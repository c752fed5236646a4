#include "cli/render/record.h"

#include "cli/render/text.h"

#include <ctype.h>
#include <math.h>

enum {
    DECIMALS = 6,
    DECIMAL_SCALE = 1000000,
    NUMBER_BYTES = 32,
    INDENT_SPACES = 2,
};

// Beyond this, a number scaled by DECIMAL_SCALE would not fit 63 bits.
#define LARGEST_FIXED 9e12

static bool is_json(const struct record *record) {
    return record->style == RECORD_JSON || record->style == RECORD_JSON_LINE;
}

static void break_line(struct record *record) {
    putc_unlocked('\n', record->file);
    for (unsigned i = 0; i < record->depth * INDENT_SPACES; i++)
        putc_unlocked(' ', record->file);
    record->broken_depth = record->depth;
}

// Writes what goes before a value. False if the value itself is not wanted.
static bool begin_field(struct record *record, const char *name) {
    FILE *file = record->file;
    if (record->style == RECORD_SURVEY)
        return false;
    if (record->follows)
        putc_unlocked(record->in_csv_list ? ' ' : ',', file);
    record->follows = true;
    if (record->style == RECORD_CSV_HEADER) {
        if (record->prefix)
            fprintf(file, "%s_", record->prefix);
        fputs_unlocked(name, file);
        return false;
    }
    if (record->style == RECORD_JSON && record->depth == 1)
        break_line(record);
    if (is_json(record) && name) {
        putc_unlocked('"', file);
        fputs_unlocked(name, file);
        putc_unlocked('"', file);
        putc_unlocked(':', file);
    }
    return true;
}

static bool begin_value(struct record *record, const char *name, bool known) {
    if ((record->in_csv_list && record->style == RECORD_CSV_HEADER) || !begin_field(record, name))
        return false;
    if (!known && is_json(record))
        fputs_unlocked("null", record->file);
    return known;
}

static void open_json(struct record *record, const char *name, char bracket) {
    begin_field(record, name);
    if (record->style == RECORD_JSON && record->depth == 2 && !name)
        break_line(record);
    putc_unlocked(bracket, record->file);
    record->follows = false;
}

static void close_level(struct record *record, char bracket) {
    if (record->broken_depth == record->depth--)
        break_line(record);
    if (is_json(record))
        putc_unlocked(bracket, record->file);
    record->follows = record->depth > 0;
    if (record->depth == 0 && record->style != RECORD_SURVEY)
        putc_unlocked('\n', record->file);
}

void record_open_object(struct record *record, const char *name) {
    if (is_json(record))
        open_json(record, name, '{');
    else
        record->prefix = name;
    record->depth++;
}

struct record record_begin_versioned(FILE *file, enum record_style style) {
    struct record record = {file, style};
    record_open_object(&record, NULL);
    record_count(&record, "version", RECORD_VERSION);
    return record;
}

void record_close_object(struct record *record) {
    record->prefix = NULL;
    close_level(record, '}');
}

void record_open_list(struct record *record, const char *name) {
    if (is_json(record)) {
        open_json(record, name, '[');
    } else {
        begin_field(record, name);
        record->in_csv_list = true;
        record->follows = false;
    }
    record->depth++;
}

void record_close_list(struct record *record) {
    record->in_csv_list = false;
    close_level(record, ']');
}

void record_text(struct record *record, const char *name, const char *text) {
    for (const char *next = text; record->style == RECORD_SURVEY && next && *next; next++)
        record->beyond_ascii |= !isascii((unsigned char)*next);
    if (begin_value(record, name, text && *text))
        (is_json(record) ? text_put_json : text_put_csv)(record->file, text);
}

void record_flag(struct record *record, const char *name, bool flag) {
    if (begin_value(record, name, true))
        fputs_unlocked(flag ? "true" : "false", record->file);
}

// By hand, because printf would take most of the time of a large report.
static void put_decimal(FILE *file, bool negative, uint64_t digits, int decimals) {
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    negative = negative && digits > 0;
    char text[NUMBER_BYTES];
    char *start = text + sizeof text;
    do {
        *--start = (char)('0' + digits % 10);
        digits /= 10;
        if (--decimals == 0)
            *--start = '.';
    } while (digits > 0 || decimals >= 0);
    if (negative)
        *--start = '-';
    fwrite_unlocked(start, 1, (size_t)(text + sizeof text - start), file);
}

void record_count(struct record *record, const char *name, uint64_t count) {
    if (begin_value(record, name, true))
        put_decimal(record->file, false, count, 0);
}

void record_number(struct record *record, const char *name, double value) {
    if (!(fabs(value) < LARGEST_FIXED))
        record_precise(record, name, value);
    else if (begin_value(record, name, true))
        put_decimal(record->file, value < 0, (uint64_t)llround(fabs(value) * DECIMAL_SCALE),
                    DECIMALS);
}

void record_whole(struct record *record, const char *name, double value) {
    record_number(record, name, round(value));
}

void record_precise(struct record *record, const char *name, double value) {
    if (begin_value(record, name, isfinite(value)))
        fprintf(record->file, "%.12g", value);
}
