// The loss and the queueing delay on a path at present. Both are long-run figures, so that verdicts
// are steady, but never above the worse of the last two windows, so that a link that has cleared is
// not held to its past.
#ifndef ESTIMATOR_PATH_RECENT_QUALITY_H
#define ESTIMATOR_PATH_RECENT_QUALITY_H

#include "estimator/path/span.h"

enum {
    RECENT_WINDOWS = 2
};

// All zero is a path without windows.
struct recent_quality {
    double sent_packets; // fading
    double lost_packets;
    struct span gathering;              // short windows are taken together
    double loss_shares[RECENT_WINDOWS]; // the latest first
    double delays_s[RECENT_WINDOWS];
    unsigned windows; // up to RECENT_WINDOWS
};

void recent_quality_add(struct recent_quality *quality, const struct span *window);

// NAN without packets.
double recent_quality_loss_share(const struct recent_quality *quality);

// The 99th percentile. pool holds the delays since the load last changed.
double recent_quality_delay_s(const struct recent_quality *quality, const struct wait_counts *pool);

#endif
