// The few hosts and ports that most of a path's bytes belong to, in fixed memory: the Space-Saving
// algorithm of Metwally, Agrawal and El Abbadi. All zero is no traffic.
#ifndef ESTIMATOR_TRAFFIC_TOP_TALKERS_H
#define ESTIMATOR_TRAFFIC_TOP_TALKERS_H

#include "capture/datagram.h"
#include "estimator/traffic/reading.h"

enum {
    TALKER_PLACES = 16 // whoever has more than one part in so many keeps a place
};

struct talker_tally {
    struct address name; // a host, or a port in the first two bytes
    uint64_t own_bytes;  // since it took this place
    uint64_t most_bytes; // with those of the place's former holders
};

struct top_talkers {
    struct talker_tally tallies[TALKER_ROLES][TALKER_PLACES];
};

void top_talkers_note(struct top_talkers *talkers, const struct flow *flow, uint32_t ip_bytes);

void top_talkers_add(struct top_talkers *sum, const struct top_talkers *part, double weight);

// Each byte counts for bps_per_byte. Those below least_bps are left out.
void top_talkers_read(const struct top_talkers *talkers, double bps_per_byte, double least_bps,
                      struct traffic_reading *reading);

#endif
