// The loss on a link of calls that pause, by the MMDP model at the link's own rate.
#ifndef ESTIMATOR_BOTTLENECK_CALLS_LOSS_H
#define ESTIMATOR_BOTTLENECK_CALLS_LOSS_H

#include "tables/table.h"

// With talkers like the table's that send talkers_bps in the mean, beside calls that never pause.
double calls_loss_share(const struct table *table, double link_bps, double talkers_bps,
                        double steady_bps);

#endif
