// Scores one row of a candidate's laws, under one form of jitter, as an explanation of the waits.
#ifndef ESTIMATOR_FIT_EXPLAIN_H
#define ESTIMATOR_FIT_EXPLAIN_H

#include "estimator/fit/likelihood.h"
#include "estimator/fit/posterior.h"
#include "estimator/sender/wait_counts.h"

// The waits in the form that explanations are held against.
struct observation {
    struct histogram histogram;
    double independent_samples;
    float idle_trust; // in the measured idle share, against the one that a matching law has
    float lag_ratio;
    double upper_ratio; // the last decile over the median
    double change_s;    // the mean, from packet to packet
    double gap_s;
    double rtp_bps;
    double own_bps;    // of one stream
    float brief_share; // of the packets, those whose busy period ends before the stream's next
};

struct jitter_guess {
    struct jitter_blur blur;
    size_t class;
    size_t form;
    float mean_s;
    float log_prior;
};

// How many samples a histogram of so many counts for.
double observation_tempered(double samples);

// Whether consecutive delays are hardly more alike than distant ones.
bool observation_is_memoryless(const struct observation *observation);

void observation_set(struct observation *observation, const struct wait_counts *waits,
                     double rtp_bps);

// Adds the row to the posterior, counted exp(log_weight) times, and returns its best score.
float explain_row(const struct observation *observation, const struct jitter_guess *jitter,
                  const struct candidate *candidate, size_t step, float log_weight,
                  struct posterior *posterior);

#endif
