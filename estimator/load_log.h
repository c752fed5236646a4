// The readings of the last four hours, kept to say how busy a path was when a call had a problem.
#ifndef ESTIMATOR_LOAD_LOG_H
#define ESTIMATOR_LOAD_LOG_H

#include "base/array.h"
#include "rtp/calls/report.h"

enum {
    LOAD_LOG_MAX_WINDOWS = 1 << 17 // of all paths together; the oldest makes room
};

// All zero is an empty one, and free(windows.items) ends it.
struct load_log {
    struct array windows;
};

struct logged_window {
    int64_t start_ns;
    int64_t end_ns;
    uint64_t path_id;
    struct call_load load;
};

// The paths of one window come in the order of their ids. False when memory ran out.
bool load_log_add(struct load_log *log, const struct logged_window *window);

// Sets the problem's load from the path's windows of that time.
void load_log_explain(const struct load_log *log, uint64_t path_id, struct call_problem *problem);

#endif
