// What a run has seen as a whole, and what people should be told of it.
#ifndef CLI_REPORT_TOTALS_H
#define CLI_REPORT_TOTALS_H

#include "cli/render/phrase.h"
#include "estimator/monitor.h"

// A plain value, safe to copy to another thread.
struct totals {
    struct capture_statistics capture;
    struct rtp_counters rtp;
    uint64_t paths_refused;
    struct time_span span; // that was measured
    struct rate_conflict rate_conflict;
    struct phrase unused_links;
};

void totals_take(struct totals *totals, const struct capture_source *source,
                 const struct monitor *monitor);

// From the first packet to the last; NAN without packets, or if the clock stepped back further.
double totals_duration_s(const struct totals *totals);

// A limit that may have been reached.
struct totals_limit {
    const char *key;
    const char *words; // that follow the count
    uint64_t count;
};

// False when index is past the last.
bool totals_limit(const struct totals *totals, size_t index, struct totals_limit *limit);

// A sentence with both rates. Empty without a conflict.
struct phrase totals_rate_conflict(const struct rate_conflict *conflict);

// A sentence if no stream has come from any network of the links file. Else empty.
struct phrase totals_unused_links(const struct monitor *monitor);

typedef void totals_listener(void *context, const char *sentence);

// A sentence for each thing that makes the results less than whole: drops, and limits reached.
void totals_each_warning(const struct totals *totals, totals_listener *listener, void *context);

// A sentence for each thing that is only of interest: skipped packets, and the filter's effect.
void totals_each_note(const struct totals *totals, totals_listener *listener, void *context);

// Writes the warnings to standard error, by way of that listener.
void totals_warn(const struct totals *totals);
totals_listener totals_warn_of;

// For a capture without RTP: what it held instead, and what might help.
struct phrase totals_explain_no_rtp(const struct totals *totals);

#endif
