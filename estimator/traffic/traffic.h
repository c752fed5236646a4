// A path's whole traffic, where the capture shows more than the calls: the link's rate, the bits
// that crossed, and whose they were. A path of calls alone takes no memory beyond this struct, and
// no work for a packet.
#ifndef ESTIMATOR_TRAFFIC_TRAFFIC_H
#define ESTIMATOR_TRAFFIC_TRAFFIC_H

#include "capture/datagram.h"
#include "estimator/traffic/cover.h"

// Shared by all paths, which wait their turn at its limits. Starts all zero, but for filtered.
struct traffic_context {
    bool filtered;
    bool out_of_memory;
    size_t departure_room; // that the paths' samples hold; 0 while no path takes one
    size_t talker_tables;
};

struct traffic_counts {
    double duration_s;
    double rtp_ip_bytes;
    double other_packets;
    double other_ip_bytes;
    double unplaced_ip_bytes;
    struct wait_cover cover;
};

struct packet_tally {
    uint64_t packets;
    uint64_t ip_bytes;
};

// All zero is a path without traffic.
struct traffic {
    struct departure *departures; // NULL unless a sample is being taken
    uint32_t departure_count;
    uint32_t departure_room;
    uint32_t departures_tried;
    uint32_t large_packets; // these three of the open window
    struct packet_tally own;
    struct packet_tally foreign;
    int64_t foreign_from_ns; // until then it is passed over
    bool foreign_has_crossed;
    struct traffic_context *context; // once it holds memory
    struct talker_tables *talkers;
    int64_t rest_until_ns; // from searching for the rate
    struct recent_minima minima;
    struct link_line line;
    struct traffic_counts whole;
};

// What the path's streams did in a window.
struct traffic_window {
    int64_t start_ns;
    int64_t end_ns;
    uint64_t rtp_packets; // without duplicates
    uint64_t rtp_ip_bytes;
    uint64_t duplicates;
    uint64_t reclaimed_ip_bytes; // that passed for other traffic before their stream was found
};

// A datagram that is not known to be RTP. A foreign one is from no path's networks, and counts only
// if the window's spacing shows that such packets crossed this link.
void traffic_note_other(struct traffic *traffic, struct traffic_context *context,
                        const struct datagram *datagram, bool is_foreign);

// An RTP packet; it matters only while departures is set. It may be noted out of order.
void traffic_note_call(struct traffic *traffic, const struct rtp_arrival *arrival);

// The rate rests on earlier windows too.
void traffic_close_window(struct traffic *traffic, const struct traffic_context *context,
                          const struct traffic_window *window, struct traffic_reading *reading);

// Of all windows that closed.
void traffic_read_whole(const struct traffic *traffic, const struct traffic_context *context,
                        struct traffic_reading *reading);

void traffic_free(struct traffic *traffic);

#endif
