// What one packet of a confirmed stream says about the network.
#ifndef RTP_ARRIVAL_H
#define RTP_ARRIVAL_H

#include <stdint.h>

enum rtp_arrival_flag {
    // transit_ns is a delay sample. Not so for duplicates, retransmissions, telephone events,
    // comfort noise, the later packets of a video frame, or while the clock rate is unknown.
    RTP_ARRIVAL_TIMED = 1 << 0,
    // transit_ns has a new origin: the first sample, a timestamp jump, a change of clock rate. It
    // may come on a packet that is not timed, and then holds for the next that is.
    RTP_ARRIVAL_NEW_ORIGIN = 1 << 1,
    // The first sample after a silence, where some senders set their timing afresh.
    RTP_ARRIVAL_TALKSPURT = 1 << 2,
    RTP_ARRIVAL_DUPLICATE = 1 << 3,
    RTP_ARRIVAL_VIDEO = 1 << 4,
    // It came before its stream was recognised, and was passed on as other traffic then.
    RTP_ARRIVAL_SEEN_AS_OTHER = 1 << 5,
    // With one of these, transit_ns is the arrival less the true send time, on another clock whose
    // offset and drift are left in. Such a packet is timed whatever its RTP timestamp says, and
    // has a new origin only when its stream's source of send times changes or that clock jumps.
    RTP_ARRIVAL_SENT_UPSTREAM = 1 << 6,  // the time in a capture from before the link
    RTP_ARRIVAL_SENT_EXTENSION = 1 << 7, // the time in its abs-send-time header extension
    RTP_ARRIVAL_EXTENDED = 1 << 8,       // its header has an extension
};

// Packets that were held until their stream or its clock was recognised come late, in their order.
struct rtp_arrival {
    void *owner; // what the observer returned when the stream started
    int64_t time_ns;
    int64_t transit_ns; // arrival less timestamp over clock rate; only differences have meaning
    uint32_t ip_bytes;
    // Packets that the network has newly lost before this one. Negative if it fills a gap, or if
    // the receiver's report has shown that earlier gaps were the capture's.
    int16_t lost_change;
    uint16_t flags;
    uint32_t serial; // how many datagrams the tracker had been fed before this one; it wraps
};

// An RTCP report block about traffic that the reporter received, whether or not the probe saw it.
struct rtp_far_reading {
    int64_t time_ns;
    double jitter_s;          // NAN while the clock rate is unknown
    double packet_interval_s; // of the stream reported on; NAN if unknown
    double loss_share;        // since the reporter's last report
};

#endif
