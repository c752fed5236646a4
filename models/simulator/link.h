// The bottleneck of a simulation. Each kind of link is a file behind these three functions.
#ifndef MODELS_SIMULATOR_LINK_H
#define MODELS_SIMULATOR_LINK_H

#include "base/pool.h"
#include "models/simulator/source.h"

// One packet's way through the link. The link fills in the second half.
struct passage {
    const struct source *source;
    double bytes, arrival_s;
    double busy_from_s, busy_to_s; // the link's time that it uses up
    double wait_s, departure_s;
};

enum link_answer {
    LINK_DROPPED,
    LINK_SENT, // its times are known, and no packet that is still held leaves before it
    LINK_HELD, // later arrivals may overtake it
};

struct link_kind {
    // The link's state, from the pool. NULL if that fails.
    void *(*start)(const struct simulation *simulation, double start_s, struct pool *pool);
    // Packets come in order of time, each after all that `release` has for that time.
    enum link_answer (*take)(void *link, struct passage *passage);
    // The next held packet, if it starts by now_s. NULL for a kind that holds none.
    bool (*release)(void *link, double now_s, struct passage *passage);
};

extern const struct link_kind link_fifo; // and the token bucket
extern const struct link_kind link_priority;

#endif
