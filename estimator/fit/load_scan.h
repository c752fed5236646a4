// Tries one candidate under one form of jitter at the loads that may have a say.
#ifndef ESTIMATOR_FIT_LOAD_SCAN_H
#define ESTIMATOR_FIT_LOAD_SCAN_H

#include "estimator/fit/search.h"

struct scan_best {
    float score;
    size_t step;
};

// Starts at the likely loads, and goes on either way for as long as the score rises or has a say.
// `place` is the candidate's in the search's list.
struct scan_best load_scan(const struct search *search, const struct jitter_guess *jitter,
                           size_t place);

// The same from the load step at which a like form did best.
void load_scan_from(const struct search *search, const struct jitter_guess *jitter, size_t place,
                    size_t step);

#endif
