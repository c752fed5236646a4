// Time is integer nanoseconds; instants count from the Unix epoch.
#ifndef BASE_TIME_H
#define BASE_TIME_H

#include <stdint.h>
#include <time.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)

enum {
    S_PER_MINUTE = 60,
    S_PER_HOUR = 3600,
    S_PER_DAY = 86400,
};

// Instants lie in [0, this), so that sums and differences of two cannot overflow.
#define TIME_LIMIT_NS (INT64_C(1) << 62)

static inline double ns_to_s(int64_t time_ns) {
    return (double)time_ns / (double)NS_PER_S;
}

static inline int64_t time_now_ns(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
}

#endif
