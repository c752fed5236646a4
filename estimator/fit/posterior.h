// Collects the explanations of a path's waits, each weighted by how likely it is.
#ifndef ESTIMATOR_FIT_POSTERIOR_H
#define ESTIMATOR_FIT_POSTERIOR_H

#include "estimator/fit/candidates.h"
#include "estimator/fit/tally.h"

enum {
    POSTERIOR_MOST_ROWS = 4096, // beyond that, the least likely make way
    POSTERIOR_MOST_RANGES = 1 + JITTER_CLASSES,
};

// An explanation this far behind the best, in log-likelihood, has no say: under a thousandth.
#define NEGLIGIBLE_SCORE 7.0F

// One row of a candidate's laws, under one form of jitter.
struct explained_row {
    float score[LANES]; // the logarithm of likelihood times prior
    float utilization[LANES];
    const struct candidate *candidate;
    uint8_t step;
    uint8_t jitter_class;
    uint8_t jitter_form;
};

// A queue that never empties, for which there is no table. The utilization is mostly near `high`.
struct explained_range {
    float score;
    float low;
    float high;
};

struct posterior {
    float best_score;
    float unknown_sender_score;
    size_t row_count;
    size_t range_count;
    struct explained_row rows[POSTERIOR_MOST_ROWS];
    struct explained_range ranges[POSTERIOR_MOST_RANGES];
};

struct posterior_summary {
    struct tally utilization;
    struct tally rate;                   // see posterior_link_bps
    float jitter_weight[JITTER_CLASSES]; // by class
    float unknown_sender_weight;         // not yet in the tallies
    float row_weight;
    float weight;
    const struct explained_row *best; // NULL without rows
    size_t best_lane;
};

void posterior_start(struct posterior *posterior, float unknown_sender_score);

static inline bool posterior_has_say(const struct posterior *posterior, float score) {
    return score > posterior->best_score - NEGLIGIBLE_SCORE;
}

// Returns the row's best score.
float posterior_add_row(struct posterior *posterior, const struct explained_row *row);
float posterior_add_unknown_sender(struct posterior *posterior, const struct explained_row *row);
void posterior_add_range(struct posterior *posterior, struct explained_range range);

void posterior_summarise(const struct posterior *posterior, struct posterior_summary *summary);
void posterior_count(struct posterior_summary *summary, const struct candidate *candidate,
                     double utilization, double weight);

// A quantile of the link's rate.
double posterior_link_bps(const struct posterior_summary *summary, double share);

#endif
