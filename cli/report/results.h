// Everything measured in a capture, gathered for the formats that are written at its end.
#ifndef CLI_REPORT_RESULTS_H
#define CLI_REPORT_RESULTS_H

#include "base/array.h"
#include "cli/report/fields.h"

// What is beyond these is counted and left out. ndjson gathers nothing, and has no such limits.
enum {
    RESULTS_MAX_STREAMS = 1000000,
    RESULTS_MAX_CALLS = 500000,
    RESULTS_MAX_PATHS = 250000,
    RESULTS_MAX_WINDOWS = 10000000,
};

struct stream_result {
    struct rtp_stream_report report;
    char path[PATH_NAME_BYTES];
    bool has_problem; // its call has one that concerns it; set by results_settle
};

struct window_result {
    uint64_t path_id;
    struct span_figures figures;
};

struct path_result {
    struct path_report report;
    const struct window_result *windows;
    size_t window_count;
};

// Set the first five members, and leave the rest zero.
struct results {
    const struct monitor_settings *settings;
    const char *const *files;
    size_t file_count;
    bool is_of_calls;         // streams, windows and paths are not wanted
    bool shows_calls_in_full; // as --match does too

    struct totals totals;
    struct array streams; // of struct stream_result *, so that sorting moves little
    struct array calls;   // of struct call_report *
    struct array paths;   // of struct path_result
    struct array windows; // of struct window_result
    uint64_t left_out;    // at a limit, or for want of memory
    bool interrupted;
};

struct monitor_listener results_listener(struct results *results);

// Once the monitor has finished: ties windows to paths and problems to streams, earliest first.
void results_settle(struct results *results);

void results_put_earliest_first(struct results *results);

// Streams and calls by their trouble, and paths by their verdict and load.
void results_put_worst_streams_first(struct results *results);
void results_put_worst_calls_first(struct results *results);
void results_put_worst_paths_first(struct results *results);

const struct stream_result *results_stream(const struct results *results, size_t index);
const struct call_report *results_call(const struct results *results, size_t index);
const struct path_result *results_path(const struct results *results, size_t index);

// How far a stream is from clean. 1 is the usual limit for voice, reached by loss, jitter and a
// low MOS together. A stream with a problem comes above all others.
double results_stream_trouble(const struct stream_result *stream);

static inline bool results_show_calls_in_full(const struct results *results) {
    return results->shows_calls_in_full ||
           (results->is_of_calls && results->settings->rtp.match_pattern);
}

// How many calls have a problem.
size_t results_troubled_calls(const struct results *results);

void results_free(struct results *results);

#endif
