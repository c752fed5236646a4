// What a path carried in some span of time. Spans add up.
#ifndef ESTIMATOR_PATH_SPAN_H
#define ESTIMATOR_PATH_SPAN_H

#include "estimator/sender/wait_counts.h"

struct span {
    double duration_s;
    double rtp_bytes;
    double rtp_packets;
    double other_bytes;
    double other_packets;
    double unplaced_bytes; // that may have crossed too
    struct wait_cover cover;
    double sent_packets; // in the time when the probe itself dropped none
    double lost_packets;
    struct wait_counts waits; // weighted so that it counts time, not packets
};

void span_add(struct span *sum, const struct span *part);

// Keeps this share of everything in the span.
void span_shrink(struct span *span, double kept_share);

// On the link, with framing.
double span_rtp_bps(const struct span *span);
double span_observed_bps(const struct span *span);

// NAN without packets.
double span_loss_share(const struct span *span);

#endif
