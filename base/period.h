// Clock times in the user's zone (TZ), and the part of a capture that two of them choose.
#ifndef BASE_PERIOD_H
#define BASE_PERIOD_H

#include "base/error.h"
#include "base/time.h"

enum moment_kind {
    MOMENT_UNSET,
    MOMENT_ELAPSED,     // from the first packet
    MOMENT_TIME_OF_DAY, // as the clock shows it, from midnight
    MOMENT_INSTANT,
};

struct moment {
    enum moment_kind kind;
    int64_t ns;
};

// All zero is the whole capture.
struct period {
    struct moment since;
    struct moment until;
};

// From its first instant up to, and without, its last.
struct time_span {
    int64_t from_ns;
    int64_t to_ns;
};

struct clock_text {
    char text[40];
};

enum clock_style {
    CLOCK_ISO,         // 2026-03-01T14:05:00.250+01:00
    CLOCK_DATE_TIME,   // 2026-03-01 14:05:00 +01:00
    CLOCK_DATE,        // 2026-03-01
    CLOCK_DAY_MINUTE,  // 03-01 14:05
    CLOCK_TIME,        // 14:05:00
    CLOCK_TIME_MILLIS, // 14:05:00.250
    CLOCK_OFFSET,      // +01:00
};

// 90s, 14:05, 14:05:30.5, 2026-03-01, 2026-03-01 14:05, or 2026-03-01T14:05:00+01:00.
bool moment_parse(const char *text, struct moment *moment, struct error *error);

static inline bool period_is_set(const struct period *period) {
    return period->since.kind != MOMENT_UNSET || period->until.kind != MOMENT_UNSET;
}

// An open end is 0 or TIME_LIMIT_NS.
struct time_span period_resolve(const struct period *period, int64_t first_packet_ns);

struct clock_text clock_format(int64_t time_ns, enum clock_style style);

#endif
