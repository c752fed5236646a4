// What a path's packets themselves, RTP or not, show of its link. A plain value.
#ifndef ESTIMATOR_TRAFFIC_READING_H
#define ESTIMATOR_TRAFFIC_READING_H

#include "capture/address.h"

enum {
    TRAFFIC_TOP_TALKERS = 3 // of each role
};

enum {
    COVER_LEAST_WAITS = 20 // to judge by
};

enum talker_role {
    TALKER_SENDER,
    TALKER_RECEIVER,
    TALKER_PORT, // the lower of a packet's two, which is mostly the server's
    TALKER_ROLES,
};

struct top_talker {
    struct address host;
    uint16_t port;
    float ip_bps; // at least this much; 0 in an empty place
};

// How far the captured packets account for the calls' waits. A time is given as the bytes that the
// link could have sent in it.
struct wait_cover {
    double waits;        // less those that the senders' lateness may account for; may be negative
    double waited_bytes; // the time in which those packets waited
    double idle_bytes;   // of that, in which the link sent nothing that was captured
};

static inline void wait_cover_add(struct wait_cover *sum, const struct wait_cover *part,
                                  double factor) {
    sum->waits += factor * part->waits;
    sum->waited_bytes += factor * part->waited_bytes;
    sum->idle_bytes += factor * part->idle_bytes;
}

struct traffic_reading {
    double found_link_bps; // NAN without evidence
    double overhead_bytes; // that the link adds to an IP packet: 0 without a rate
    bool found_shaped;     // bursts pass faster than that rate, as through a token bucket
    bool filtered;         // a capture filter may hide some of the traffic
    // What crossed beside the calls, with the headers that offloading took off.
    double other_ip_bytes;
    double other_packets;
    // From other networks to where the calls go, and not shown to have crossed.
    double unplaced_ip_bytes;
    bool foreign_has_crossed; // such traffic was shown to, at some time
    struct wait_cover cover;  // all 0 without a found rate
    struct top_talker talkers[TALKER_ROLES][TRAFFIC_TOP_TALKERS]; // not of RTP; the largest first
};

#endif
