// The streams that share a bottleneck, and what their windows have shown.
#ifndef ESTIMATOR_PATH_PATH_H
#define ESTIMATOR_PATH_PATH_H

#include "estimator/admission/admission.h"
#include "estimator/path/counted.h"
#include "estimator/path/load_history.h"
#include "estimator/path/members.h"
#include "estimator/path/recent_quality.h"
#include "estimator/path/reported.h"
#include "estimator/path/usual_call.h"
#include "estimator/traffic/traffic.h"

enum report_direction {
    REPORT_OUTBOUND,
    REPORT_INBOUND,
    REPORT_DIRECTIONS,
};

// What every path needs to close a window.
struct path_context {
    struct admission_policy policy;
    int64_t capture_start_ns;
    int64_t window_ns;
};

struct window {
    int64_t start_ns;
    int64_t end_ns;
    bool last;
};

struct path {
    struct members members;
    uint64_t id;
    char name[PATH_NAME_BYTES];
    struct fit_link link; // with the rate that was given, or else found
    struct count_basis count_basis;
    uint64_t streams_started;
    enum rtp_direction direction;
    struct traffic traffic;
    struct traffic_reading traffic_reading; // of the span that is being reported

    // Of the open window.
    bool has_new_stream; // whose first packets may still be held back
    struct reported reported[REPORT_DIRECTIONS];

    // As of the last window that closed.
    struct load_history history;
    struct recent_quality quality;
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
    double final_quiet_s; // from the last packet to its window's end
};

// The caller sets id and name.
void path_init(struct path *path, struct bottleneck bottleneck, struct member_memory *memory);

// A path that was idle begins its window with its first packet.
static inline int64_t path_window_start_ns(const struct path *path, const struct window *window) {
    int64_t first_ns = path->members.window.first_ns;
    bool was_idle = path->condition.load.unknown_cause == UNKNOWN_CAUSE_STALE;
    return was_idle && first_ns < window->end_ns ? first_ns : window->start_ns;
}

// Whether the open window has anything to report: packets, or a verdict that is yet to lapse.
bool path_is_active(const struct path *path);

// Several paths may do this at once, each with a gauge of its own. Their probes have digested the
// window before, and members_start_window follows.
void path_close_window(struct path *path, const struct path_context *context, struct gauge *gauge,
                       const struct window *window, struct path_report *report);

void path_report_whole(const struct path *path, const struct path_context *context,
                       const struct gauge *gauge, struct path_report *report);

#endif
