// One line on standard error, led by the program's name and safe for a terminal. An error names
// the cause, then the cure. Those that return give the exit status to end with.
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include "base/error.h"

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum exit_status {
    STATUS_DONE = 0,
    STATUS_FAILED = 1,
    STATUS_USAGE = 2,
    STATUS_REJECT = 3,
    STATUS_UNKNOWN = 4,
};

int message_failure(const char *format, ...) PRINTF_LIKE(1);
int message_usage(const char *format, ...) PRINTF_LIKE(1);
int message_error(const struct error *error);
int message_no_memory(void);
void message_warning(const char *format, ...) PRINTF_LIKE(1);
void message_note(const char *format, ...) PRINTF_LIKE(1);

#endif
