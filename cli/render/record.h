// Writes named fields as they come, as JSON or as CSV, so that each record is described once. No
// tree is built: ten thousand streams cost no memory and little time.
//
// Start from {.file = file, .style = style}, and open an object with no name. Closing the outermost
// object or list ends the line. NAN, NULL and "" are unknown: null in JSON, an empty cell in CSV.
#ifndef CLI_RENDER_RECORD_H
#define CLI_RENDER_RECORD_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum {
    RECORD_VERSION = 1 // of the JSON fields; it rises only if one changes its meaning
};

enum record_style {
    RECORD_JSON, // a line for each member of the outermost object, and each object in its lists
    RECORD_JSON_LINE,  // all on one line
    RECORD_CSV_HEADER, // the names; a member of an inner object is called object_member
    RECORD_CSV_ROW,    // the values; a list is one cell, of words with spaces between
    RECORD_SURVEY,     // writes nothing, and needs no file
};

struct record {
    FILE *file;
    enum record_style style;
    unsigned depth;
    unsigned broken_depth; // the deepest open level whose members stand on lines of their own
    bool follows;          // something stands before the next field, at this depth
    bool in_csv_list;
    bool beyond_ascii;  // a survey has met such text
    const char *prefix; // in CSV, the name of the inner object
};

// One whose outermost object is open, and has its version.
struct record record_begin_versioned(FILE *file, enum record_style style);

// A name is the program's own, and is not escaped. It is NULL outermost and inside a list.
void record_open_object(struct record *record, const char *name);
void record_close_object(struct record *record);
void record_open_list(struct record *record, const char *name);
void record_close_list(struct record *record);

void record_text(struct record *record, const char *name, const char *text);
void record_flag(struct record *record, const char *name, bool flag);
void record_count(struct record *record, const char *name, uint64_t count);
void record_number(struct record *record, const char *name, double value);  // to 6 decimals
void record_whole(struct record *record, const char *name, double value);   // rounded
void record_precise(struct record *record, const char *name, double value); // 12 digits

#endif
