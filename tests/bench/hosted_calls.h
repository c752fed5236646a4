// When the packets of a hosted PBX's calls reach its probe. Each phone is behind a 10 Mbit/s queue
// of its own, which is 10%, 20% ... 90% busy from one call to the next.
#ifndef TESTS_BENCH_HOSTED_CALLS_H
#define TESTS_BENCH_HOSTED_CALLS_H

#include <stdbool.h>
#include <stdint.h>

struct hosted_calls;

struct hosted_packet {
    double arrival_s;
    uint32_t call;
    uint32_t number; // within its stream
    bool from_phone;
};

// Each call has so many packets each way. NULL without memory; end it with free.
struct hosted_calls *hosted_calls_create(uint32_t calls, uint32_t packets, double interval_s,
                                         bool polling);

// In order of arrival. False after the last.
bool hosted_calls_next(struct hosted_calls *calls, struct hosted_packet *packet);

#endif
