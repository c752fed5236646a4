// The answer to "may another call start?", as `admit` and /admit both give it.
#ifndef CLI_REPORT_ANSWER_H
#define CLI_REPORT_ANSWER_H

#include "cli/render/record.h"
#include "estimator/path_report.h"

// Members of an object that the caller has opened.
void answer_fields(struct record *record, const struct path_report *path);

#endif
