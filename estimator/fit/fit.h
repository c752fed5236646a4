// Weighs every explanation of a path's waits: each law at each load, under each form of sender
// jitter, and at each link rate if that is not known. A queue that never empties and a sender of no
// known form compete with them, so that waits which fit no law give a wide interval.
#ifndef ESTIMATOR_FIT_FIT_H
#define ESTIMATOR_FIT_FIT_H

#include "estimator/fit/workspace.h"
#include "estimator/sender/wait_counts.h"

struct fit {
    double utilization; // the posterior's median
    double low;         // and the interval, with chance in the samples
    double high;
    double core_width;     // of the middle four fifths of the posterior
    double least_link_bps; // nine explanations in ten have at least this
    double unexplained;    // the posterior's share for a sender of no known form
    double sender_delay_s; // as much of a delay as may be the sender's

    // Of the best law; NAN, NULL and 0 if no law has a say.
    double sender_jitter_s; // its mean
    const struct table *table;
    float expected_share[DELAY_BINS];
};

// False when memory ran out.
bool fit_waits(struct fit_workspace *workspace, const struct wait_counts *waits,
               const struct fit_link *link, struct fit *fit);

#endif
