// The forms that a sender's jitter can take. A class is a size, one for each delay bin; the forms
// look the same in every class, moved along the bins.
#ifndef ESTIMATOR_FIT_SENDER_JITTER_H
#define ESTIMATOR_FIT_SENDER_JITTER_H

#include "estimator/delay_bins.h"

enum {
    JITTER_SHAPES = 24,
    JITTER_SIZES = 3, // within a class
    JITTER_FORMS = JITTER_SHAPES * JITTER_SIZES,
    JITTER_FORM_PEAK = 2, // a single peak, whose deviation is half its mean
    JITTER_CLASSES = 32,  // means from 1 us to 58 ms
    JITTER_EDGES = DELAY_BINS + JITTER_CLASSES - 1,
    JITTER_TAPS = 6,
    JITTER_TAP_REACH_BINS = 7,
};

// How many bins below an edge each tap reads the wait's law. The last tap reads it at zero.
static const int JITTER_TAP_BINS[JITTER_TAPS - 1] = {0, 1, 2, 4, JITTER_TAP_REACH_BINS};

struct jitter_forms {
    float mean[JITTER_FORMS];      // without the stalls, in units of the class's size
    float log_prior[JITTER_FORMS]; // of the form in one class
    float cumulative[JITTER_EDGES][JITTER_FORMS]; // at a bin's end
    float integral[JITTER_EDGES][JITTER_FORMS];   // of that, in units of the class's size
    // Weights that turn the wait's cumulative distribution into that of wait plus jitter.
    float taps[JITTER_FORMS][JITTER_EDGES][JITTER_TAPS];
};

// The first class has a quarter of the first bin's width.
static inline double jitter_class_s(size_t class) {
    return delay_bin_end_s(class) / 4;
}

// The bins before this one hold a cluster of the class: up to about three times its mean.
static inline size_t jitter_class_end_bin(size_t class) {
    return class > 2 ? class : 2;
}

// The place in the forms of the first bin's end.
static inline size_t jitter_first_edge(size_t class) {
    return JITTER_CLASSES - 1 - class;
}

void jitter_forms_compute(struct jitter_forms *forms);

#endif
