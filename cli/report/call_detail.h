// One call in full: its facts and problems, its SIP exchange, its streams, and its course.
#ifndef CLI_REPORT_CALL_DETAIL_H
#define CLI_REPORT_CALL_DETAIL_H

#include "cli/render/printer.h"
#include "rtp/calls/report.h"

void call_detail_print(struct printer *printer, const struct call_report *call);

#endif
