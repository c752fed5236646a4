// The report on a whole capture, in each format. It is made of parts, each described once.
#ifndef CLI_REPORT_REPORT_H
#define CLI_REPORT_REPORT_H

#include "cli/render/output.h"
#include "cli/render/printer.h"
#include "cli/report/results.h"

struct report_part {
    const char *key; // its list in JSON, and its name for --rows
    // For JSON and CSV: an object for each row.
    void (*rows)(struct record *record, const struct results *results);
    // For text and HTML. It may reorder the results. NULL if another part holds its rows.
    void (*print)(struct printer *printer, struct results *results, bool shows_all);
};

extern const struct report_part report_streams, report_windows, report_paths, report_calls;

// An option's value: a part's key, as a const struct report_part *.
bool report_parse_part(const char *text, void *target, struct error *error);

// rows is the part that CSV holds; NULL for the streams. Of ndjson, only the last line is left.
void report_write(const struct output *output, struct results *results,
                  const struct report_part *rows, bool shows_all);

// Begins a section of so many things, and returns how many of them are to be listed.
size_t report_list_heading(struct printer *printer, const char *thing, size_t count,
                           bool shows_all);

#endif
