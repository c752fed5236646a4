// What watch writes: a line for each window, stream, call and path as it ends, for each problem as
// it shows, and for the capture. JSON and HTML are gathered instead, and written as analyze writes
// them.
#ifndef CLI_COMMANDS_WATCH_JOURNAL_H
#define CLI_COMMANDS_WATCH_JOURNAL_H

#include "cli/report/lines.h"
#include "cli/report/results.h"

// Set the lines and the first members of the results, and leave the rest zero.
struct journal {
    struct lines lines; // with the output, in any format
    struct results results;
    struct phrase day; // the date and offset of the last window in text
};

struct journal_window {
    const struct path_report *report;
    int64_t end_ns;
    uint64_t dropped; // by the kernel, since the capture began
    bool verdict_is_new;
};

bool journal_gathers(const struct output *output);

// For all but windows. A member is NULL where the format has no such line.
struct monitor_listener journal_listener(struct journal *journal);

// At the start, and in each file that is opened anew.
void journal_begin(struct journal *journal);
void journal_window(struct journal *journal, const struct journal_window *window);
void journal_end(struct journal *journal, const struct totals *totals);

#endif
