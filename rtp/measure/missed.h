// Of a stream's lost packets, those that the capture missed and the network did not lose. All zero
// is the start.
#ifndef RTP_MEASURE_MISSED_H
#define RTP_MEASURE_MISSED_H

#include "rtp/measure/sequence.h"
#include "rtp/wire/rtcp.h"

struct rtp_missed {
    uint64_t packets;
    uint64_t latest_packets; // in the latest gap
    // A capture that the receiver has proved lossy is taken to stay so, for this many packets
    // or until the next report. Otherwise every window would end on gaps that no report covers yet.
    uint64_t presumed_room;
    int64_t most_proved; // by one report
    uint64_t reports;
    uint64_t skips_reported; // numbers that the sender skipped and the receiver took for loss
    struct {
        int64_t time_ns;
        int64_t highest;
        int64_t receiver_lost;
        int64_t lost; // this and the next: as far as highest
        int64_t missed;
        int64_t duplicates;
        int64_t skipped;
    } at_report;
};

// So many are newly missing, and recorded drops explain some. Returns how many were missed.
uint64_t rtp_missed_take_gap(struct rtp_missed *missed, uint64_t packets, uint64_t explained);

// A late packet has lowered the count of lost packets to this. Returns whether it had been missed.
bool rtp_missed_take_late(struct rtp_missed *missed, uint64_t lost);

// What the receiver got has passed the probe. Returns by how many the missed packets have changed,
// and takes the numbers that the sender skipped out of the block's loss.
int64_t rtp_missed_take_report(struct rtp_missed *missed, const struct rtp_sequence *sequence,
                               struct rtcp_report_block *block, int64_t time_ns);

#endif
