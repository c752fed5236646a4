#include "models/simulator/second_hop.h"

struct second_hop second_hop_start(const struct simulation *simulation, double start_s,
                                   struct random random) {
    const struct packet_mix *mix = &simulation->traffic.data.mix;
    double s_per_byte = BITS_PER_BYTE / simulation->second_hop.bps;
    double load = simulation->second_hop.load;
    return (struct second_hop){.mix = mix,
                               .random = random,
                               .s_per_byte = s_per_byte,
                               .mean_gap_s =
                                   load > 0 ? packet_mix_moment(mix, 1) * s_per_byte / load : 0,
                               .next_s = load > 0 ? start_s : INFINITY,
                               .free_s = start_s};
}

void second_hop_cross(struct second_hop *hop, struct passage *passage) {
    const struct packet_mix *mix = hop->mix;
    while (hop->next_s < passage->departure_s) {
        double bytes = mix->bytes[random_choice(&hop->random, mix->count, mix->weight)];
        hop->free_s = later(hop->free_s, hop->next_s) + bytes * hop->s_per_byte;
        hop->next_s += random_exponential(&hop->random, hop->mean_gap_s);
    }
    double start_s = later(hop->free_s, passage->departure_s);
    passage->wait_s += start_s - passage->departure_s;
    passage->departure_s = hop->free_s = start_s + passage->bytes * hop->s_per_byte;
}
