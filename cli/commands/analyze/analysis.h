// Reads capture files and writes their report: the work of analyze and of calls.
#ifndef CLI_COMMANDS_ANALYZE_ANALYSIS_H
#define CLI_COMMANDS_ANALYZE_ANALYSIS_H

#include "cli/options/measure.h"
#include "cli/report/report.h"

// Set what the options give, and the results' is_of_calls. Leave the rest zero.
struct analysis {
    struct measure_options measure;
    bool shows_all;
    const struct report_part *rows;
    struct output output;
    struct capture_source *source;
    struct results results;
};

// Returns the exit status.
int analysis_run(struct analysis *analysis, const struct invocation *invocation);

#endif
