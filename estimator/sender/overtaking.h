// Finds where a stream may have passed a hidden call that never pauses, or been passed by one.
// Their clocks drift apart slowly, so its wait holds still for seconds, and then jumps by a
// packet's time.
#ifndef ESTIMATOR_SENDER_OVERTAKING_H
#define ESTIMATOR_SENDER_OVERTAKING_H

#include "estimator/sender/minimum_delay.h"

enum {
    MOST_STILL_JUMPS = 3, // in a segment; calls that pause make more
    MOST_OVERTAKINGS = MOST_LEVEL_SHIFTS + MOST_STILL_JUMPS,
};

// Of delays above the minimum. Returns how many there are.
size_t overtakings_find(struct segment segment, const struct settled_delays *settled,
                        struct level_shift steps[MOST_OVERTAKINGS]);

#endif
