// Finds where a stream's minimum delay jumps: its timestamps slip, a clock is set, the route
// changes. After such a shift the lowest delays line up at once, and as closely as before. A queue
// grows by degrees, its lowest delays scatter, and it drains.
#ifndef ESTIMATOR_SENDER_LEVEL_SHIFT_H
#define ESTIMATOR_SENDER_LEVEL_SHIFT_H

#include "estimator/sender/sample.h"

#include <stdbool.h>

enum {
    LEVEL_SAMPLES = 50, // a second of speech, in which even a busy link is idle a few times
    MOST_LEVEL_SHIFTS = DELAY_SEGMENT_SAMPLES / 20,
};

// The lowest of some consecutive delays, and how far above it the next few lie.
struct level {
    float lowest_s;
    float spread_s;
};

// What a segment needs to know of the samples before it. All zero is none.
struct level_context {
    struct level last;
    float lowest_s; // since the last shift
    size_t samples; // since the last shift
};

struct level_shift {
    size_t first_after;
    float height_s; // negative for a fall
    bool confirmed; // otherwise it is the last, and too near the end to tell from a wait
    bool is_stray;  // only this packet lies below the level, as after a pause of a virtual machine
};

// The delays are free of clock skew, roughly. Returns how many shifts there are, in order. It puts
// strays back on their level.
size_t level_shifts_find(struct level_context context, struct segment segment,
                         struct level_shift shifts[MOST_LEVEL_SHIFTS]);

// Of the first LEVEL_SAMPLES delays, or of the last.
struct level level_at_start(struct segment segment);
struct level level_at_end(struct segment segment);

#endif
