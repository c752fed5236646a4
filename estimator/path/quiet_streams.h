// Combines the waits of streams that share a queue. Each sender adds jitter of its own, so a
// stream counts less the noisier it is than the quietest.
#ifndef ESTIMATOR_PATH_QUIET_STREAMS_H
#define ESTIMATOR_PATH_QUIET_STREAMS_H

#include "estimator/sender/wait_counts.h"

struct stream_waits {
    const struct wait_counts *waits;
    // Frames leave when the encoder is done, so video counts only where audio is missing.
    bool video;
};

// trusts gets each stream's weight, from 0 to 1.
void quiet_streams_combine(const struct stream_waits *streams, size_t count, double *trusts,
                           struct wait_counts *sum);

#endif
