#include "estimator/load_log.h"

#include "base/time.h"

#include <math.h>

static const int64_t KEPT_NS = 4 * NS_PER_S * 3600;

static const struct logged_window *window_at(const struct load_log *log, size_t index) {
    return (const struct logged_window *)log->windows.items + index;
}

// An eighth goes at a time, so that few entries are moved for each that is added.
static void forget_oldest(struct load_log *log, int64_t now_ns) {
    struct array *windows = &log->windows;
    size_t count = windows->count / 8;
    if (count == 0 || (windows->count < LOAD_LOG_MAX_WINDOWS &&
                       now_ns - window_at(log, count - 1)->end_ns <= KEPT_NS))
        return;
    windows->count -= count;
    memmove(windows->items, window_at(log, count), windows->count * sizeof(struct logged_window));
}

bool load_log_add(struct load_log *log, const struct logged_window *window) {
    forget_oldest(log, window->end_ns);
    struct logged_window *place = array_append(&log->windows, sizeof *place);
    if (place)
        *place = *window;
    return place != NULL;
}

// The first from `low` on that ends later than end_ns, or then and is of that path or a later one.
static size_t first_from(const struct load_log *log, size_t low, int64_t end_ns, uint64_t path_id) {
    for (size_t high = log->windows.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const struct logged_window *window = window_at(log, middle);
        if (window->end_ns > end_ns || (window->end_ns == end_ns && window->path_id >= path_id))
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
    size_t i = first_from(log, 0, problem->start_ns, UINT64_MAX);
    while (i < log->windows.count && window_at(log, i)->start_ns <= problem->end_ns) {
        const struct logged_window *window = window_at(log, i);
        i = first_from(log, i + 1, window->end_ns,
                       window->path_id < path_id ? path_id : UINT64_MAX);
        if (window->path_id != path_id)
            continue;
        if (count++ == 0 || busyness(&window->load) > busyness(&problem->load))
            problem->load = window->load;
    }
}
