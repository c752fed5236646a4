// The pipeline that files, live interfaces and the dashboard all drive, on packet time:
// datagrams in; streams, windows and paths out.
#ifndef ESTIMATOR_MONITOR_H
#define ESTIMATOR_MONITOR_H

#include "base/period.h"
#include "capture/source.h"
#include "estimator/admission/admission.h"
#include "estimator/traffic/conflict.h"
#include "rtp/tracker.h"

struct links;
struct monitor;
struct upstream;

// What the pointers refer to must outlive the monitor.
struct monitor_settings {
    struct rtp_settings rtp; // its window_ns is the paths' window too
    struct admission_policy policy;
    enum load_method method;
    double link_bps;           // NAN if unknown
    double burst_bytes;        // 0 for a link without a token bucket
    double priority_bps;       // 0 unless voice is served first
    const struct links *links; // NULL: one path for each source /24 or /48
    const struct table *table; // NULL: the built-in tables
    struct period period;      // only this part is measured, but SIP from before it is read
    struct upstream *upstream; // NULL, or what has matched every datagram that is fed
    size_t threads;            // the most that close windows; 0 for one on each core
    bool filtered;             // the capture may not hold all of the traffic
    bool is_live;              // windows are awaited, so senders are studied before they end
    bool keep_idle_paths;      // until the end, or until room is needed: one report for each name
};

// Any function may be NULL. What it is handed is valid only during the call. path is NULL for a
// stream beyond the limit on paths.
struct monitor_listener {
    void *context;
    void (*window_closed)(void *context, const struct path_report *window);
    void (*stream_ended)(void *context, const struct rtp_stream *stream, const char *path);
    void (*path_ended)(void *context, const struct path_report *whole);
    void (*call_ended)(void *context, const struct call_report *call);
    // Once for each problem, at the end of the window in which it shows. It needs call_ended too.
    void (*problem_found)(void *context, const struct call_report *call,
                          const struct call_problem *problem);
};

struct monitor *monitor_create(const struct monitor_settings *settings,
                               const struct monitor_listener *listener, struct error *error);

// Measures the batch, then closes the windows and ends the streams that are due by its now_ns.
// Loss in a window near packets that the probe itself dropped is not held against the network.
// False when memory ran out; monitor_finish still reports what was measured.
bool monitor_feed(struct monitor *monitor, const struct capture_batch *batch, struct error *error);

// The period as instants, once the first packet has come.
struct time_span monitor_span(const struct monitor *monitor);

// Whether the period is over, so that reading on is in vain.
bool monitor_is_past_span(const struct monitor *monitor);

// Closes the last window, and ends every stream, call and path.
void monitor_finish(struct monitor *monitor);

// The streams that have not ended.
void monitor_each_stream(struct monitor *monitor,
                         void (*visit)(void *context, const struct rtp_stream *stream,
                                       const char *path),
                         void *context);

// The calls that have not ended, if the listener takes calls.
void monitor_each_call(struct monitor *monitor,
                       void (*visit)(void *context, const struct call_report *call), void *context);

// For its counters.
const struct rtp_tracker *monitor_tracker(const struct monitor *monitor);

uint64_t monitor_paths_refused(const struct monitor *monitor);
const struct rate_conflict *monitor_rate_conflict(const struct monitor *monitor);

// With links that no stream has come from so far, the name of a path that one did. Else empty.
const char *monitor_unlisted_path(const struct monitor *monitor);

// The name of the path that traffic from source belongs to, measured or not. It reads only the
// links, so any thread may call it.
void monitor_path_name(const struct links *links, const struct address *source,
                       char name[PATH_NAME_BYTES]);

void monitor_destroy(struct monitor *monitor);

#endif
