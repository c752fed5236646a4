// All the sources of a simulation, merged in order of time, with calls that come and go.
#ifndef MODELS_SIMULATOR_SENDERS_H
#define MODELS_SIMULATOR_SENDERS_H

#include "base/pool.h"
#include "models/simulator/source.h"

struct turn {
    double time_s;
    struct source *source;
};

struct senders {
    const struct simulation *simulation;
    struct source *sources; // the trunks first
    size_t source_count;
    struct turn *turns; // a heap, the earliest first
    size_t turn_count;
    size_t *free_trunks;
    size_t free_count;
    struct random call_random, cross_random;
    double next_call_s;
    uint64_t calls_started, calls_blocked;
};

// The sources that carry cross traffic of this rate.
double senders_cross_count(const struct simulation *simulation, double bps);

// False if the pool fails.
bool senders_start(struct senders *senders, const struct simulation *simulation, double start_s,
                   struct pool *pool);

// The source of the next packet, or NULL if there is none before the end.
const struct source *senders_peek(struct senders *senders);

// Moves that source on to its next packet.
void senders_advance(struct senders *senders);

#endif
