// Why an operation failed, in words fit for the user.
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <stdbool.h>

enum error_kind {
    ERROR_INPUT = 1, // a file, an interface or the system
    ERROR_USAGE,     // an option, such as a filter
    ERROR_INVALID,   // a model's parameters are impossible
    ERROR_UNSTABLE,  // a model's queue grows without end
    ERROR_TOO_LARGE, // beyond a stated limit
    ERROR_NUMERICAL, // singular, or did not converge
    ERROR_NO_MEMORY,
};

struct error {
    enum error_kind kind;
    char message[512]; // one line: the cause, then the cure
};

void error_set(struct error *error, enum error_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline bool error_false(void) {
    return false;
}

// Always false, so that a caller can write `return error_fail(error, kind, format, ...)`.
// A macro, so that the compiler and the static analyzer see that too.
#define error_fail(...) (error_set(__VA_ARGS__), error_false())

static inline bool error_fail_memory(struct error *error) {
    return error_fail(
        error, ERROR_NO_MEMORY,
        "out of memory; free some, narrow the capture with -f, or try a smaller model");
}

#endif
