// Whether the captured packets account for the calls' waits. A link is busy for as long as a packet
// waits at it, so time in which it sent nothing that the capture shows went to hidden traffic. This
// holds whatever the traffic's bursts and the link's scheduler.
#ifndef ESTIMATOR_TRAFFIC_COVER_H
#define ESTIMATOR_TRAFFIC_COVER_H

#include "estimator/traffic/reading.h"
#include "estimator/traffic/spacing.h"
#include "rtp/arrival.h"

enum {
    COVER_STREAMS = 8
};

// The lowest transits of the first few streams to come. All zero is none.
struct recent_minima {
    struct recent_minimum {
        const void *owner;
        int64_t block_start_ns;
        int64_t this_block_ns;
        int64_t last_block_ns;
    } streams[COVER_STREAMS];
};

// No more than the packet's wait plus its sender's lateness. NAN if it is no sample.
float cover_delay_s(struct recent_minima *minima, const struct rtp_arrival *arrival);

// The departures are in order.
struct wait_cover cover_measure(const struct departure *departures, size_t count,
                                const struct link_line *line);

#endif
