// Between two captures lies a kernel that forwards. Now and then an interrupt or a timer holds a
// packet up there, for a time that does not depend on the rest of the jitter. No form of jitter has
// such a second peak, and without one it passes for waits.
#ifndef ESTIMATOR_FIT_INTERRUPTS_H
#define ESTIMATOR_FIT_INTERRUPTS_H

#include "estimator/fit/likelihood.h"

// Of the packets. Linux routers in virtual machines show from 2% to 5%.
static const float INTERRUPTED_SHARES[] = {0, 0.025F, 0.05F};

// Whether they lie beyond the cluster of jitter of this class.
bool interrupts_stand_apart(size_t class);

// Adds them to a blur, which then points to `taps`.
void interrupts_add(const struct jitter_forms *forms, float share, struct jitter_blur *blur,
                    float taps[DELAY_BINS][JITTER_TAPS]);

#endif
