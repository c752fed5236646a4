// The command line of `simulate`.
#ifndef CLI_COMMANDS_SIMULATE_OPTIONS_H
#define CLI_COMMANDS_SIMULATE_OPTIONS_H

#include "cli/commands/simulate/recording.h"
#include "cli/options/options.h"
#include "models/simulator/simulator.h"

struct simulation_request {
    struct simulation simulation;
    struct recording behind, upstream; // not yet open
    bool whole_traffic;
    double window_s;
};

// As options_parse. The simulation has passed its checks.
bool simulation_options_parse(int argc, char **argv, struct simulation_request *request,
                              struct invocation *invocation);

#endif
