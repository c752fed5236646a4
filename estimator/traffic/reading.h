// What a path's packets themselves, RTP or not, show of its link. A plain value.
#ifndef ESTIMATOR_TRAFFIC_READING_H
#define ESTIMATOR_TRAFFIC_READING_H

#include "capture/address.h"

enum {
    TRAFFIC_TOP_TALKERS = 3 // of each role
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

struct traffic_reading {
    double found_link_bps; // NAN without evidence
    double overhead_bytes; // that the link adds to an IP packet: as found, else Ethernet's header
    bool found_shaped;     // bursts pass faster than that rate, as through a token bucket
    bool filtered;         // a capture filter may hide some of the traffic
    // What crossed, with that overhead, and with the headers that offloading took off.
    double rtp_bits;
    double other_bits;
    double other_packets;
    struct top_talker talkers[TALKER_ROLES][TRAFFIC_TOP_TALKERS]; // not of RTP; the largest first
};

#endif
