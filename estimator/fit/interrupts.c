#include "estimator/fit/interrupts.h"

// Their length there is 45 us, give or take a half.
static const size_t INTERRUPT_CLASS = 11;

bool interrupts_stand_apart(size_t class) {
    return class < INTERRUPT_CLASS;
}

void interrupts_add(const struct jitter_forms *forms, float share, struct jitter_blur *blur,
                    float taps[DELAY_BINS][JITTER_TAPS]) {
    const float(*own)[JITTER_TAPS] =
        forms->taps[JITTER_FORM_PEAK] + jitter_first_edge(INTERRUPT_CLASS);
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        for (size_t tap = 0; tap < JITTER_TAPS; tap++)
            taps[bin][tap] = (1 - share) * blur->taps[bin][tap] + share * own[bin][tap];
    }
    blur->taps = (const float(*)[JITTER_TAPS])taps;
}
