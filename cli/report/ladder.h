// A call's SIP messages as a ladder diagram, in lines of a fixed-width font.
#ifndef CLI_REPORT_LADDER_H
#define CLI_REPORT_LADDER_H

#include "cli/report/totals.h"

enum {
    LADDER_COLUMNS = 76
};

// The lines are not escaped. There is none for a call without messages.
void ladder_each_line(const struct call_report *call, totals_listener *listener, void *context);

#endif
