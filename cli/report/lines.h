// ndjson: a line for each thing as it ends, so that memory does not grow with the capture.
#ifndef CLI_REPORT_LINES_H
#define CLI_REPORT_LINES_H

#include "cli/render/output.h"
#include "cli/report/totals.h"

// The output and the source are needed once there are packets.
struct lines {
    const struct output *output;
    const struct capture_source *source;
    const struct links *links; // may be NULL
};

// It does not flush, and writes nothing of what --match leaves out.
struct monitor_listener lines_listener(struct lines *lines);

void lines_capture(FILE *file, const struct totals *totals);

#endif
