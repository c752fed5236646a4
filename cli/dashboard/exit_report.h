// What stays in the terminal when the dashboard has closed.
#ifndef CLI_DASHBOARD_EXIT_REPORT_H
#define CLI_DASHBOARD_EXIT_REPORT_H

#include "cli/dashboard/feed/snapshot.h"

// The text report of analyze, on a whole snapshot. Reports a failure, and returns an exit status.
int exit_report_write(const struct snapshot *snapshot, const struct monitor_settings *settings,
                      const char *title, bool shows_all);

// On standard error.
void exit_report_warn(const struct snapshot *snapshot);

#endif
