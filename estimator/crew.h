// Closes the window of many paths on several threads. A path's result depends on that path alone,
// so it is the same whichever thread works it out.
#ifndef ESTIMATOR_CREW_H
#define ESTIMATOR_CREW_H

#include "base/threads.h"
#include "estimator/path/path_set.h"

// In one round, which bounds the memory for their reports and findings.
enum {
    CREW_MOST_PATHS = 256,
    CREW_MOST_PROBES = 1024,
};

struct crew {
    size_t most_threads;
    size_t gauge_count;
    struct gauge gauges[THREADS_MOST]; // by thread
    struct member_memory *memory;
    const struct path_context *context;
    const struct window *window;

    // The round. The reports are in the order of the paths.
    size_t path_count;
    struct path *paths[CREW_MOST_PATHS];
    struct path_report reports[CREW_MOST_PATHS];
    size_t probe_count;
    struct member *probes[CREW_MOST_PROBES];
};

// NULL when memory ran out. most_threads is 0 for one on each core.
struct crew *crew_create(enum load_method method, struct table_list tables, size_t most_threads);

// NULL is allowed.
void crew_destroy(struct crew *crew);

// From now on it digests the probes that fill up within a window.
void crew_serve(struct crew *crew, struct member_memory *memory);

// Takes most of the work on senders' ticks out of the coming window's end. False when memory ran
// out.
bool crew_study_senders(struct crew *crew, const struct path_set *paths);

void crew_start_round(struct crew *crew);

static inline bool crew_has_room(const struct crew *crew) {
    return crew->path_count < CREW_MOST_PATHS &&
           crew->probe_count + PATH_MAX_PROBES <= CREW_MOST_PROBES;
}

// False when memory ran out; the path is in the round all the same.
bool crew_add_path(struct crew *crew, struct path *path);

// False when memory ran out; the reports are whole all the same.
bool crew_close_window(struct crew *crew, const struct path_context *context,
                       const struct window *window);

// For the caller's own work between rounds.
static inline struct gauge *crew_own_gauge(struct crew *crew) {
    return &crew->gauges[0];
}

#endif
