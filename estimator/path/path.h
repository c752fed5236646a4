// The streams that share a bottleneck, and what their windows have shown.
#ifndef ESTIMATOR_PATH_PATH_H
#define ESTIMATOR_PATH_PATH_H

#include "estimator/admission.h"
#include "estimator/path/members.h"
#include "estimator/path/reported.h"
#include "estimator/path/strain.h"
#include "estimator/path/trend.h"
#include "estimator/path/usual_call.h"
#include "estimator/traffic/traffic.h"

enum report_direction {
    REPORT_OUTBOUND,
    REPORT_INBOUND,
    REPORT_DIRECTIONS,
};

// What every path needs to close a window.
struct path_context {
    struct gauge gauge;
    struct admission_policy policy;
    int64_t capture_start_ns;
};

struct window {
    int64_t start_ns;
    int64_t end_ns;
    bool probe_dropped; // so its loss is not the network's
    bool last;
};

struct path {
    struct members members;
    uint64_t id;
    char name[PATH_NAME_BYTES];
    struct bottleneck bottleneck;
    uint64_t streams_started;
    enum rtp_direction direction;
    struct traffic traffic;
    struct traffic_reading traffic_reading; // of the span that is being reported

    // Of the open window.
    uint64_t other_bytes;
    struct reported reported[REPORT_DIRECTIONS];

    // As of the last window that closed.
    struct trend trend;
    struct strain strain;
    struct usual_call usual_call;
    struct path_condition condition;
    struct admission admission;
    int64_t measured_ns; // when the last window with delays ended

    // Of all windows that closed.
    struct span whole;
    struct reported whole_reported[REPORT_DIRECTIONS];
    uint64_t packets;
    uint64_t timed_packets;
    int64_t lost;
    int64_t first_ns;
};

// The caller sets id and name.
void path_init(struct path *path, struct bottleneck bottleneck, struct member_memory *memory);

// A path that was idle begins its window with its first packet.
static inline int64_t path_window_start_ns(const struct path *path, const struct window *window) {
    int64_t first_ns = path->members.window.first_ns;
    bool was_idle = path->condition.load.doubt == LOAD_DOUBT_STALE;
    return was_idle && first_ns < window->end_ns ? first_ns : window->start_ns;
}

// Whether the open window has anything to report: packets, or a verdict that is yet to lapse.
bool path_is_active(const struct path *path);

void path_close_window(struct path *path, struct path_context *context, const struct window *window,
                       struct path_report *report);

void path_report_whole(const struct path *path, const struct path_context *context,
                       struct path_report *report);

#endif
