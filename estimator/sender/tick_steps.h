// Packets that met no queue arrive a whole number of ticks apart, so their delay changes by one of
// two amounts: a step, or the step less a tick. This finds such amounts among the changes.
#ifndef ESTIMATOR_SENDER_TICK_STEPS_H
#define ESTIMATOR_SENDER_TICK_STEPS_H

#include "estimator/sender/sample.h"

#include <stdbool.h>

enum {
    MOST_TICK_STEPS = 2
};

// Between consecutive packets that were due the usual interval apart.
struct delay_changes {
    float interval_s;
    size_t count;
    float change_s[DELAY_SEGMENT_SAMPLES];
};

struct tick_step {
    float step_s;
    float blur_s; // its deviation
    size_t count; // of the changes that lie in it
};

// Between the due times of this sample and the one before it.
static inline float due_interval_s(const struct delay_sample *sample) {
    return sample->time_s - sample[-1].time_s - (sample->transit_s - sample[-1].transit_s);
}

static inline bool is_same_interval(float interval_s, float usual_s) {
    const float tolerance = 0.01F; // for the rounding of timestamps and of floats
    return fabsf(interval_s - usual_s) < tolerance * usual_s;
}

void delay_changes_of(struct segment segment, struct delay_changes *changes);

// The clusters away from zero that stand out most, in that order. Returns how many there are.
size_t tick_steps_find(const struct delay_changes *changes,
                       struct tick_step steps[MOST_TICK_STEPS]);

// Of the changes within reach_s of a step.
struct tick_step tick_step_near(const struct delay_changes *changes, float step_s, float reach_s);

#endif
