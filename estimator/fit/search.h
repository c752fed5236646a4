// Finds the explanations that have a say, without trying all the others.
#ifndef ESTIMATOR_FIT_SEARCH_H
#define ESTIMATOR_FIT_SEARCH_H

#include "estimator/fit/explain.h"

struct search {
    const struct wait_counts *waits;
    const struct fit_link *link;
    const struct jitter_forms *forms;
    struct observation observation;
    struct candidates candidates;
    struct posterior *posterior;
};

void search_explanations(const struct search *search);

struct jitter_blur search_blur(const struct jitter_forms *forms, size_t class, size_t form);

#endif
