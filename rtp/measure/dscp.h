// Which code point (RFC 2474) a stream's packets carry most often. They are counted in runs, so
// that a packet marked like the one before costs nothing.
#ifndef RTP_MEASURE_DSCP_H
#define RTP_MEASURE_DSCP_H

#include <stdint.h>
#include <string.h>

enum {
    RTP_DSCP_VALUES = 64
};

struct rtp_dscp_tally {
    uint64_t counted_packets; // 0 at the start
    float *packets;           // the caller's room for RTP_DSCP_VALUES, untouched until a run ends
};

// The packets since the last call, up to so many in all, had this code point.
static inline void rtp_dscp_end_run(struct rtp_dscp_tally *tally, unsigned dscp, uint64_t packets) {
    if (tally->counted_packets == 0)
        memset(tally->packets, 0, RTP_DSCP_VALUES * sizeof *tally->packets);
    tally->packets[dscp % RTP_DSCP_VALUES] += (float)(packets - tally->counted_packets);
    tally->counted_packets = packets;
}

static inline unsigned rtp_dscp_commonest(struct rtp_dscp_tally tally, unsigned latest,
                                          uint64_t packets) {
    unsigned commonest = latest % RTP_DSCP_VALUES;
    if (tally.counted_packets == 0)
        return commonest;
    float most = tally.packets[commonest] + (float)(packets - tally.counted_packets);
    for (unsigned dscp = 0; dscp < RTP_DSCP_VALUES; dscp++) {
        if (tally.packets[dscp] > most) {
            commonest = dscp;
            most = tally.packets[dscp];
        }
    }
    return commonest;
}

#endif
