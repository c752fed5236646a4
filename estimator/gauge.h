// Reads a path's waits by the method that the user chose, or the best that they allow.
#ifndef ESTIMATOR_GAUGE_H
#define ESTIMATOR_GAUGE_H

#include "estimator/estimate.h"
#include "estimator/fit/fit.h"
#include "estimator/sender/tick_filter.h"

// It serves any path, in one thread at a time.
struct gauge {
    enum load_method method;
    struct table_list tables; // the first serves the jitter look-up
    struct fit_workspace *workspace;
    struct tick_scratch *scratch;
    bool out_of_memory;
};

struct gauge_reading {
    struct estimate estimate;
    double least_link_bps;  // NAN if nothing is known of it
    double sender_jitter_s; // NAN without a fit
    double sender_delay_s;
    const struct table *table;
    float expected_share[DELAY_BINS];
};

// False when memory ran out. Close it either way.
bool gauge_open(struct gauge *gauge, enum load_method method, struct table_list tables);
// The same, for another thread. It shares what is costly with the first, which must outlive it.
bool gauge_open_beside(struct gauge *gauge, const struct gauge *first);
void gauge_close(struct gauge *gauge);

bool gauge_has_enough(const struct wait_counts *waits);

struct gauge_reading gauge_read(struct gauge *gauge, const struct wait_counts *waits,
                                const struct fit_link *link);

#endif
