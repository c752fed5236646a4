// A path's load over time. Windows are pooled for as long as the load holds steady, which narrows
// the interval and steadies the verdict; a window that disagrees with the pool starts a new one.
#ifndef ESTIMATOR_PATH_LOAD_HISTORY_H
#define ESTIMATOR_PATH_LOAD_HISTORY_H

#include "estimator/gauge.h"
#include "estimator/path/span.h"

// All zero is a path without windows.
struct load_history {
    struct span pool;
    struct gauge_reading pool_reading;
    double unread_s;             // of the pool's time, what has come since its reading
    struct estimate_sum settled; // the time that has left the pool
    double fitted_s[DELAY_BINS]; // and what the fits expected of it
};

struct gauge_reading load_history_read_span(struct gauge *gauge, const struct fit_link *link,
                                            const struct span *span);

// reading is the window's own.
void load_history_add(struct load_history *history, struct gauge *gauge,
                      const struct fit_link *link, const struct span *window,
                      const struct gauge_reading *reading, bool last);

// The pool no longer speaks for the present.
void load_history_settle(struct load_history *history);

// The mean over all time with delays; the estimate is `otherwise` if there was none.
struct gauge_reading load_history_whole(const struct load_history *history,
                                        struct estimate otherwise);

#endif
