// Traffic for tests, and what the simulator makes of it. It brings cmocka with it.
#ifndef TESTS_SUPPORT_SIMULATED_H
#define TESTS_SUPPORT_SIMULATED_H

#include "models/plan/plan.h"
#include "models/simulator/simulator.h"
#include "tests/support/near.h"

// So many calls of a codec with its defaults, and a buffer that never fills.
struct traffic traffic_of(double link_bps, size_t calls, const char *codec,
                          bool suppresses_silence);

// Poisson packets of one size.
struct data_traffic data_of(double bps, double packet_bytes);

struct simulation_result simulated(struct simulation simulation);

// One call too thin to count probes a link that sends 1000 bytes in a millisecond.
struct simulation probed(double load, double late_s);

struct plan most_calls(struct traffic traffic, struct plan_targets targets);

#endif
