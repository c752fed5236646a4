#include "rtp/measure/drops.h"

#include "rtp/limits.h"

#include <math.h>
#include <stdlib.h>

// The kernel may tell of a link's return only after a stall of the probe.
static const int64_t LATEST_NOTICE_NS = 60 * NS_PER_S;
// Drops come in bursts, and so may hit RTP more than its share.
static const double MOST_OVER_SHARE = 2;

void rtp_drops_add(struct rtp_drops *drops, const struct capture_drops *more) {
    drops->untimed_packets += (double)more->untimed_packets;
    if (more->link_returned_ns != 0)
        drops->link_returned_ns = more->link_returned_ns;
    if (more->packets == 0)
        return;
    // What no stream has missed by now was other traffic.
    if (llabs(more->until_ns - drops->until_ns) > RTP_MAX_HOLD_NS)
        drops->packets = 0;
    drops->packets += more->packets;
    drops->until_ns = more->until_ns;
    // A file's statistics count these too.
    drops->untimed_packets = fmax(0, drops->untimed_packets - (double)more->packets);
}

uint64_t rtp_drops_explain(struct rtp_drops *drops, struct rtp_hole hole, double rtp_share) {
    if (hole.from_ns < drops->link_returned_ns &&
        hole.to_ns > drops->link_returned_ns - LATEST_NOTICE_NS)
        return hole.packets;
    uint64_t timed = 0;
    if (hole.from_ns < drops->until_ns)
        timed = hole.packets < drops->packets ? hole.packets : drops->packets;
    drops->packets -= timed;

    double share = fmin(1, MOST_OVER_SHARE * rtp_share);
    double untimed = fmin((double)(hole.packets - timed), floor(drops->untimed_packets * share));
    if (untimed > 0)
        drops->untimed_packets = fmax(0, drops->untimed_packets - untimed / share);
    return timed + (uint64_t)untimed;
}
