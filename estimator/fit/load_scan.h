// Tries one candidate under one form of jitter at the loads that may have a say.
#ifndef ESTIMATOR_FIT_LOAD_SCAN_H
#define ESTIMATOR_FIT_LOAD_SCAN_H

#include "estimator/fit/search.h"

// Starts at the likely loads, and goes on either way for as long as the score rises or has a say.
// Returns the best score. `place` is the candidate's in the search's list.
float load_scan(const struct search *search, const struct jitter_guess *jitter, size_t place);

#endif
