// A sender whose jitter has no known form could have made any delays. They still bound the load,
// since no packet waited for longer than it was delayed.
#ifndef ESTIMATOR_FIT_UNKNOWN_SENDER_H
#define ESTIMATOR_FIT_UNKNOWN_SENDER_H

#include "estimator/fit/explain.h"

// Adds this much weight to the summary, spread over the loads and rates that the delays allow.
void unknown_sender_spread(const struct observation *observation,
                           const struct candidates *candidates, float weight,
                           struct posterior_summary *summary);

#endif
