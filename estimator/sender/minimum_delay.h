// A stream's minimum delay: that of a packet which leaves on time and meets no queue. It slopes
// with the skew between the sender's clock and ours, rises with a packet's size, and shifts.
#ifndef ESTIMATOR_SENDER_MINIMUM_DELAY_H
#define ESTIMATOR_SENDER_MINIMUM_DELAY_H

#include "estimator/sender/level_shift.h"
#include "estimator/sender/lower_line.h"

enum {
    BLOCK_SAMPLES = 25,   // the line is drawn under the lowest delay of each block
    HISTORY_BLOCKS = 128, // about a minute, so that a long queue does not pass for the minimum
};

// All zero is a stream of which nothing is known.
struct minimum_delay {
    double skew;
    double per_byte_s;
    double reference_bytes; // the size to which all delays are corrected
    struct level_context level;
    size_t history_count;
    struct line_point history[HISTORY_BLOCKS];
};

struct settled_delays {
    size_t first; // the samples before it have no meaning
    size_t end;   // those from it on may follow a shift: pass them again with what comes next
    size_t shift_count;
    struct level_shift shifts[MOST_LEVEL_SHIFTS];
};

// Writes each settled sample's delay above the minimum.
void minimum_delay_subtract(struct minimum_delay *minimum, struct segment segment,
                            struct settled_delays *settled);

// The next samples count their time and their transit from this much later.
void minimum_delay_move_origin(struct minimum_delay *minimum, struct line_point origin);

// The next samples' transit cannot be compared with what came before. The skew stays.
void minimum_delay_forget(struct minimum_delay *minimum);

#endif
