// Figures that are read off wait counts.
#ifndef ESTIMATOR_SENDER_WAIT_STATISTICS_H
#define ESTIMATOR_SENDER_WAIT_STATISTICS_H

#include "estimator/sender/wait_counts.h"

double waits_total(const struct wait_counts *waits);
double waits_quantile_s(const struct wait_counts *waits, double share);
double waits_share_below(const struct wait_counts *waits, double wait_s);

// The mean number of streams, in counts that are weighed by time.
double waits_streams(const struct wait_counts *waits);

// The RFC 3550 jitter that the delays give on average; NAN without pairs.
double waits_jitter_s(const struct wait_counts *waits);

// The lag ratio is the mean difference between consecutive waits over that between distant ones. It
// is 1 where waits are independent, and falls towards 0 in a long queue. Only waits in the bins
// before end_bin count.
double waits_lag_ratio(const struct wait_counts *waits, size_t end_bin);

// Whether waits hold still from packet to packet, as they do among calls of one period.
bool waits_are_periodic(const struct wait_counts *waits);

// How many independent looks at the link the samples amount to.
double waits_independent_samples(const struct wait_counts *waits);

// The most by which a's cumulative distribution lies above b's, when that is moved down some bins.
double waits_lead(const struct wait_counts *a, const struct wait_counts *b, size_t bins);

// Whether the send times were taken after any stall of the sender's.
bool waits_are_free_of_stalls(const struct wait_counts *waits);

// The best source that timed a fair part of the samples.
enum send_times waits_send_times(const struct wait_counts *waits);

#endif
