// Utilization from jitter alone, in two steps: loss first, then jitter's mean and variance.
#ifndef ESTIMATOR_FIT_JITTER_LOOKUP_H
#define ESTIMATOR_FIT_JITTER_LOOKUP_H

#include "estimator/estimate.h"

struct jitter_figures {
    double mean_s;
    double rms_s;     // of the changes in delay; NAN if unknown
    double lag_ratio; // see waits_lag_ratio; NAN if unknown
    double gap_s;     // between a stream's packets
    double loss_share;
};

// The figure is the first table's. The interval allows that the traffic is another table's, and
// that part of the jitter is the sender's own.
struct estimate jitter_lookup(const struct table *tables, size_t table_count,
                              const struct jitter_figures *figures, double link_bps);

#endif
