// The lines of watch for people: windows in columns, and a sentence for everything else.
#ifndef CLI_COMMANDS_WATCH_TEXT_LINES_H
#define CLI_COMMANDS_WATCH_TEXT_LINES_H

#include "cli/commands/watch/journal.h"

// A window on a new day, or under a new offset, brings the date and the headings, and updates day.
void text_lines_window(FILE *file, const struct journal_window *window, struct phrase *day);
void text_lines_stream(FILE *file, const struct rtp_stream *stream);
void text_lines_path(FILE *file, const struct path_report *whole);
void text_lines_call(FILE *file, const struct call_report *call);
void text_lines_problem(FILE *file, const struct call_report *call,
                        const struct call_problem *problem);
void text_lines_capture(FILE *file, const struct totals *totals);

#endif
