#include "estimator/load_log.h"

#include <math.h>

bool load_log_add(struct load_log *log, const struct logged_window *window) {
    struct logged_window *place = NULL;
    if (log->windows.count < LOAD_LOG_MAX_WINDOWS) {
        place = array_append(&log->windows, sizeof *place);
    } else {
        place = (struct logged_window *)log->windows.items + log->oldest;
        log->oldest = (log->oldest + 1) % LOAD_LOG_MAX_WINDOWS;
    }
    if (place)
        *place = *window;
    return place != NULL;
}

static const struct logged_window *window_at(const struct load_log *log, size_t age_order) {
    return (const struct logged_window *)log->windows.items +
           (log->oldest + age_order) % log->windows.count;
}

static size_t first_ending_after(const struct load_log *log, int64_t time_ns) {
    size_t low = 0;
    for (size_t high = log->windows.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (window_at(log, middle)->end_ns > time_ns)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static double busyness(const struct call_load *load) {
    return isnan(load->utilization) ? load->low : load->utilization;
}

void load_log_explain(const struct load_log *log, uint64_t path_id, struct call_problem *problem) {
    size_t count = 0;
    for (size_t i = first_ending_after(log, problem->start_ns);
         i < log->windows.count && window_at(log, i)->start_ns <= problem->end_ns; i++) {
        const struct logged_window *window = window_at(log, i);
        if (window->path_id != path_id)
            continue;
        if (count++ == 0 || busyness(&window->load) > busyness(&problem->load))
            problem->load = window->load;
    }
}
