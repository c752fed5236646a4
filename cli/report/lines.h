// ndjson: a line for each thing as it ends, so that memory does not grow with the capture.
#ifndef CLI_REPORT_LINES_H
#define CLI_REPORT_LINES_H

#include "cli/report/call_fields.h"
#include "cli/report/totals.h"

#include <stdio.h>

// These do not flush. A stream that --match leaves out gives no line.
void lines_window(FILE *file, const struct path_report *window);
void lines_path(FILE *file, const struct path_report *whole);
void lines_stream(FILE *file, const struct rtp_stream *stream, const char *path, int64_t origin_ns);
// These two write nothing for a call that --match leaves out. A problem's line names its call.
void lines_call(FILE *file, const struct call_report *call, const struct call_bearings *bearings);
void lines_problem(FILE *file, const struct call_report *call, const struct call_problem *problem,
                   const struct call_bearings *bearings);

void lines_capture(FILE *file, const struct totals *totals);

#endif
