// A queue that never empties hides the true minimum, and its delays look like a sender's jitter. It
// gives itself away by its size, by loss, and by changing slowly. These are the priors of the two
// explanations, for delays of some mean.
#ifndef ESTIMATOR_FIT_STANDING_QUEUE_H
#define ESTIMATOR_FIT_STANDING_QUEUE_H

#include "estimator/fit/candidates.h"

double sender_log_prior(double mean_s, double lag_ratio);

// -INFINITY where the delays are too short for a queue on that link. upper_ratio is their last
// decile over their median.
double standing_queue_log_prior(double mean_s, double upper_ratio, const struct fit_link *link);

#endif
