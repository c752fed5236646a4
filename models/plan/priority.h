// The loss and delay of calls that are served first, behind a policer.
#ifndef MODELS_PLAN_PRIORITY_H
#define MODELS_PLAN_PRIORITY_H

#include "models/plan/quality.h"

// A token bucket drops just what a FIFO link of its rate would, with its burst as the buffer. This
// is that link, with the calls alone.
struct traffic priority_policer(const struct traffic *traffic);

// The loss is that of the calls, whatever becomes of the rest.
bool priority_predict(const struct traffic *traffic, double delay_s, struct quality *quality,
                      struct error *error);

#endif
