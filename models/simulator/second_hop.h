// A faster FIFO link behind the bottleneck, with Poisson traffic of its own and no limit to its
// queue.
#ifndef MODELS_SIMULATOR_SECOND_HOP_H
#define MODELS_SIMULATOR_SECOND_HOP_H

#include "models/simulator/link.h"

struct second_hop {
    const struct packet_mix *mix;
    struct random random;
    double s_per_byte, mean_gap_s;
    double next_s, free_s; // its own next arrival, and when it will have sent all that it holds
};

struct second_hop second_hop_start(const struct simulation *simulation, double start_s,
                                   struct random random);

// Moves the departure on, and adds to the wait. Packets come in order of departure.
void second_hop_cross(struct second_hop *hop, struct passage *passage);

#endif
