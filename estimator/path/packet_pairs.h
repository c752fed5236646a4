// What the gaps between a path's packets say about its link's rate. No two packets leave a link
// closer together than the time it takes to send one, and those that queued together leave exactly
// that far apart.
#ifndef ESTIMATOR_PATH_PACKET_PAIRS_H
#define ESTIMATOR_PATH_PACKET_PAIRS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    RATE_CLASSES_PER_OCTAVE = 8,
    RATE_CLASSES = 13 * RATE_CLASSES_PER_OCTAVE, // from 250 kbit/s to 2 Gbit/s
};

// All zero is no packets.
struct packet_pairs {
    float packets;
    float counts[RATE_CLASSES]; // by the rate at which a packet followed the one before
};

struct pair_rate {
    double least_bps;      // 0 if the gaps say nothing
    double peak_bps;       // of many packets at the highest rate; NAN without such a peak
    bool peak_is_crowded;  // too many to be two calls that happen to keep their distance
    bool peak_is_the_link; // and too few for a gateway that spaces its calls evenly
};

void packet_pairs_note(struct packet_pairs *pairs, int64_t gap_ns, uint32_t bytes);

// Lets the past fade.
void packet_pairs_age(struct packet_pairs *pairs);

struct pair_rate packet_pairs_read(const struct packet_pairs *pairs, uint64_t streams);

#endif
