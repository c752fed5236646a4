// How well a histogram of delays matches laws of the wait under one form of sender jitter.
//
// Real traffic leaves the tables in its tail, which TCP and bursts lengthen. Near the minimum all
// traffic looks like some table. So a match may leave the bins from some point on free, and pays
// for each what a free parameter costs.
#ifndef ESTIMATOR_FIT_LIKELIHOOD_H
#define ESTIMATOR_FIT_LIKELIHOOD_H

#include "estimator/fit/law_bank.h"

// Counts are in independent samples.
struct histogram {
    float total;
    size_t first_bin; // no counts before it
    size_t end_bin;   // nor from here on
    float count[DELAY_BINS];
    float root_count[DELAY_BINS];
    float below[DELAY_BINS + 1]; // the counts before each bin
    // Of each bin and all later ones together.
    float root_rest[DELAY_BINS + 1];
    float free_cost[DELAY_BINS + 1];
    float hump_cost[DELAY_BINS + 1]; // beside that, for a queue
};

void histogram_set(struct histogram *histogram, const float counts[DELAY_BINS], double samples);

// Longer waits are rarer, unless a queue stands for a while. For delays that show no such memory.
void histogram_price_humps(struct histogram *histogram);

// One form of jitter in one class, as a match uses it.
struct jitter_blur {
    const float (*taps)[JITTER_TAPS]; // for each bin
    size_t cluster_end_bin;
    size_t first_free_bin; // none before it can be left free
};

// Log-likelihoods, less that of a perfect match.
struct match {
    float whole[LANES];
    float free_tail[LANES];
    float cluster_share[LANES]; // that the law expects before the cluster's end
};

void likelihood_match(const struct histogram *histogram, const struct jitter_blur *blur,
                      const struct law_row *row, size_t first_edge, struct match *match);

// The share of packets that one law expects in each bin.
void likelihood_expected(const struct jitter_blur *blur, const struct law_row *row,
                         size_t first_edge, size_t lane, float share[DELAY_BINS]);

#endif
