// For kinds of link that have another hop before or behind the bottleneck.
#ifndef ESTIMATOR_BOTTLENECK_TWO_HOPS_H
#define ESTIMATOR_BOTTLENECK_TWO_HOPS_H

#include "estimator/bottleneck/bottleneck.h"

// Appends laws that share like's prior and rates. Packets that wait at the other hop do so for
// hop_mean_bytes of the bottleneck's time.
void two_hops_list_laws(struct table_list tables, double hop_mean_bytes, struct wait_law like,
                        struct wait_laws *laws);

// The other hop is at most most_load_ratio times as busy as the bottleneck, which may be INFINITY.
void two_hops_add_cumulative(const struct law_on_link *on, double bytes, double most_load_ratio,
                             float share[LOAD_STEPS]);

#endif
