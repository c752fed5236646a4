// The packets that the capture is known to have dropped. Each can explain one missing packet of any
// stream, so loss beyond their number stays the network's. All zero is none.
#ifndef RTP_MEASURE_DROPS_H
#define RTP_MEASURE_DROPS_H

#include "capture/drops.h"

struct rtp_drops {
    uint64_t packets;
    int64_t until_ns;
    int64_t link_returned_ns;
    double untimed_packets;
};

// Packets of a stream that are missing between two arrivals.
struct rtp_hole {
    int64_t from_ns;
    int64_t to_ns;
    uint64_t packets;
};

void rtp_drops_add(struct rtp_drops *drops, const struct capture_drops *more);

// Uses up as many drops as the hole can have been, and returns their number. rtp_share is RTP's
// part in all the packets so far.
uint64_t rtp_drops_explain(struct rtp_drops *drops, struct rtp_hole hole, double rtp_share);

#endif
