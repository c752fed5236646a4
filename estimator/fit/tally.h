// A distribution over evenly spaced values from 0 to 1, built from weighted votes.
#ifndef ESTIMATOR_FIT_TALLY_H
#define ESTIMATOR_FIT_TALLY_H

#include <stddef.h>

enum {
    TALLY_STEPS = 400 // a quarter of a point each
};

#define DECILE 0.1

struct tally {
    double weight[TALLY_STEPS + 1];
};

// A value outside 0 to 1 counts for the nearer end.
static inline void tally_add(struct tally *tally, double value, double weight) {
    double step = value * TALLY_STEPS + 0.5;
    tally->weight[step >= TALLY_STEPS ? TALLY_STEPS : step > 0 ? (size_t)step : 0] += weight;
}

double tally_quantile(const struct tally *tally, double share);

#endif
