// Writes the packets of a simulation as a capture of RTP from 192.0.2.0/24 to 198.51.100.1.
#ifndef CLI_COMMANDS_SIMULATE_RECORDING_H
#define CLI_COMMANDS_SIMULATE_RECORDING_H

#include "capture/writer.h"
#include "models/simulator/simulator.h"

// Keeps only the headers of each packet, unless it is to be whole.
struct capture_writer *recording_open(const char *path, bool whole, struct error *error);

bool recording_add(struct capture_writer *writer, const struct simulated_packet *packet,
                   struct error *error);

#endif
