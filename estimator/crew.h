// Closes the window of many paths on several threads. A path's result depends on that path alone,
// so it is the same whichever thread works it out.
#ifndef ESTIMATOR_CREW_H
#define ESTIMATOR_CREW_H

#include "base/threads.h"
#include "estimator/path/path.h"

enum {
    CREW_MOST_PATHS = 256, // in one round, which bounds the memory for their reports
    CREW_MOST_PROBES = CREW_MOST_PATHS * PATH_MAX_PROBES,
};

struct crew {
    size_t most_threads;
    size_t gauge_count;
    struct gauge gauges[THREADS_MOST]; // by thread
    struct member_memory *memory;
    const struct path_context *context;
    const struct window *window;

    // The caller lists the paths, and finds their reports in the same order.
    size_t path_count;
    struct path *paths[CREW_MOST_PATHS];
    struct path_report reports[CREW_MOST_PATHS];
    struct member *probes[CREW_MOST_PROBES];
};

// NULL when memory ran out. most_threads is 0 for one on each core.
struct crew *crew_create(enum load_method method, struct table_list tables, size_t most_threads);

// NULL is allowed.
void crew_destroy(struct crew *crew);

// From now on it digests the probes that fill up within a window.
void crew_serve(struct crew *crew, struct member_memory *memory);

// False when memory ran out; the reports are whole all the same.
bool crew_close_window(struct crew *crew, const struct path_context *context,
                       const struct window *window);

// For the caller's own work between rounds.
static inline struct gauge *crew_own_gauge(struct crew *crew) {
    return &crew->gauges[0];
}

#endif
