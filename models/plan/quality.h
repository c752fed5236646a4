// The loss and delay of a number of calls that are always up.
#ifndef MODELS_PLAN_QUALITY_H
#define MODELS_PLAN_QUALITY_H

#include "models/traffic.h"

// The delay target is the 99th percentile of queueing.
#define PLAN_LATE_SHARE 0.01

struct quality {
    double loss; // of the bytes of all traffic, or of the calls' packets if that is more
    double late; // the share of the calls' packets that queue for longer than the delay given
};

// The loss or the late share over what is allowed, whichever is more.
double quality_strain(struct quality quality, struct quality allowed);

// Backlog and collisions in one queue. Ignores traffic->erlangs.
bool quality_predict(const struct traffic *traffic, double delay_s, struct quality *quality,
                     struct error *error);

// The same for the fluid alone, in which packets never collide.
bool quality_of_fluid(const struct traffic *traffic, double delay_s, struct quality *quality,
                      struct error *error);

#endif
