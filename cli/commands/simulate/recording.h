// Writes the packets of a simulation as a capture of RTP from 192.0.2.0/24 to 198.51.100.1. Hidden
// traffic is UDP from 203.0.113.0/24 to 198.51.100.2.
#ifndef CLI_COMMANDS_SIMULATE_RECORDING_H
#define CLI_COMMANDS_SIMULATE_RECORDING_H

#include "capture/writer.h"
#include "models/simulator/simulator.h"

enum {
    RECORDING_EXTENSION_BYTES = 8, // what abs-send-time adds to a packet
    RECORDING_LEAST_IP_BYTES = 28,
};

struct recording {
    const char *path; // NULL for no capture
    bool whole_packets, abs_send_time;
    bool inside_nat;                   // the phones have private addresses and other ports
    double clock_offset_s, clock_skew; // against the simulation's time
    double link_overhead_bytes;        // what a hidden packet has on the link beyond IP
    struct capture_writer *writer;
};

// These do nothing without a path.
bool recording_open(struct recording *recording, struct error *error);
bool recording_add(struct recording *recording, const struct simulated_packet *packet,
                   struct error *error);
bool recording_close(struct recording *recording, struct error *error);

#endif
