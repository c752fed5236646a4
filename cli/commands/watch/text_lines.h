// The lines of watch for people: windows in columns, and a sentence for everything else.
#ifndef CLI_COMMANDS_WATCH_TEXT_LINES_H
#define CLI_COMMANDS_WATCH_TEXT_LINES_H

#include "cli/report/totals.h"

#include <stdio.h>

// A window on a new day, or under a new offset, brings the date and the headings, and updates day.
void text_lines_window(FILE *file, const struct path_report *report, int64_t end_ns,
                       bool verdict_is_new, struct phrase *day);

// For all but windows. It writes nothing of what --match leaves out.
struct monitor_listener text_lines_listener(FILE *file);

void text_lines_capture(FILE *file, const struct totals *totals);

#endif
