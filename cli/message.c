#include "cli/message.h"

#include "cli/render/progress.h"
#include "cli/render/text.h"

#include <stdarg.h>

enum {
    MESSAGE_BYTES = 1024
};

__attribute__((format(printf, 2, 0))) static void put_line(const char *kind, const char *format,
                                                           va_list arguments) {
    char line[MESSAGE_BYTES];
    char shown[MESSAGE_BYTES];
    vsnprintf(line, sizeof line, format, arguments);
    progress_clear();
    fprintf(stderr, "rtpgauge: %s%s\n", kind, text_fit(line, sizeof shown, shown, sizeof shown));
}

#define PUT_LINE(kind, format)                                                                     \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        put_line(kind, format, arguments);                                                         \
        va_end(arguments);                                                                         \
    } while (0)

int message_failure(const char *format, ...) {
    PUT_LINE("", format);
    return STATUS_FAILED;
}

int message_usage(const char *format, ...) {
    PUT_LINE("", format);
    return STATUS_USAGE;
}

int message_error(const struct error *error) {
    message_note("%s", error->message);
    return error->kind == ERROR_USAGE || error->kind == ERROR_INVALID ? STATUS_USAGE
                                                                      : STATUS_FAILED;
}

int message_no_memory(void) {
    return message_failure("out of memory; free some, or ask for less at once");
}

void message_warning(const char *format, ...) {
    PUT_LINE("warning: ", format);
}

void message_note(const char *format, ...) {
    PUT_LINE("", format);
}
