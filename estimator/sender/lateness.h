// The kinds of sender whose lateness has a pattern that can be taken out of their delays. Each is a
// file with one function, and a line in lateness.c.
#ifndef ESTIMATOR_SENDER_LATENESS_H
#define ESTIMATOR_SENDER_LATENESS_H

#include "estimator/sender/tick_filter.h"
#include "estimator/sender/wait_counts.h"

// What has been learnt about a stream's sender. All zero but for the pointers is nothing.
struct sender {
    const struct bottleneck *link;
    struct tick_scratch *scratch; // for the duration of a call
    struct random random;
    struct tick_model ticks;
    struct tick_wait_law waits; // in the last segment that had those ticks
    float shown_blur_s;         // of their step, before the model was sharpened
    uint8_t failed_searches;    // for a tick, in a row
    uint8_t segments_to_next_search;
};

// Turns delays above the minimum into waits, and says what is left of the sender in them.
struct lateness lateness_remove(struct sender *sender, struct segment segment);

// Each returns false, and changes no delay, unless the sender is of its kind.
bool lateness_of_ticks(struct sender *sender, struct segment segment, struct lateness *left);
bool lateness_of_talkspurts(struct sender *sender, struct segment segment, struct lateness *left);

// For delays by a second capture or abs-send-time, which need no other.
void lateness_of_stamps(struct segment segment);

#endif
