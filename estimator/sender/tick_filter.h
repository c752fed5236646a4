// Follows the lateness of a sender that polls: it sleeps for a tick, and sends what has fallen due.
// A hidden Markov model has the lateness as its state, on a circle one tick around. From packet to
// packet the circle turns by a step, give or take a little; delay is lateness plus wait.
#ifndef ESTIMATOR_SENDER_TICK_FILTER_H
#define ESTIMATOR_SENDER_TICK_FILTER_H

#include "base/random.h"
#include "estimator/sender/sample.h"

#include <stdbool.h>

enum {
    TICK_MOST_STATES = 256,
    TICK_TURNS = 16,      // the turns around the usual step that have a probability of their own
    TICK_WAIT_PIECES = 18 // each twice as long as the one before
};

// All zero is no tick.
struct tick_model {
    float tick_s;
    float interval_s; // between the packets' due times
    float blur_s;     // the deviation of the step
    uint16_t states;
    uint16_t least_turn;               // in states
    float turn_counts[TICK_TURNS + 1]; // the last counts turns to anywhere, as after a stall
};

// An atom at zero, and pieces of even density.
struct tick_wait_law {
    float first_piece_s;
    float idle_share;
    float
        skipping_share; // of the packets that did not wait, those sent a tick later than they could
    float piece_share[TICK_WAIT_PIECES];
};

struct tick_scratch {
    float belief[DELAY_SEGMENT_SAMPLES * TICK_MOST_STATES]; // a row of the model's states a sample
    float total[DELAY_SEGMENT_SAMPLES];                     // of each row
};

struct tick_model tick_model_of(float tick_s, float step_s, float blur_s, float interval_s);

// A first guess, from the delays' histogram alone.
struct tick_wait_law tick_wait_law_guess(const struct tick_model *model, struct segment segment,
                                         float first_piece_s);

// The forward pass. Returns the log-likelihood of the delays, as densities per second.
double tick_filter(const struct tick_model *model, const struct tick_wait_law *law,
                   struct segment segment, struct tick_scratch *scratch);

// One draw from the posterior that tick_filter left in the scratch.
struct tick_draw {
    float wait_s[DELAY_SEGMENT_SAMPLES];
    float turn_counts[TICK_TURNS + 1];
    struct tick_wait_law law; // that fits the waits drawn
};

void tick_draw(const struct tick_model *model, const struct tick_wait_law *law,
               struct segment segment, const struct tick_scratch *scratch, struct random *random,
               struct tick_draw *draw);

#endif
