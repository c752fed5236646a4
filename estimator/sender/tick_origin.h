// Whether a sawtooth in the delays is the sender's. Traffic of a constant rate makes one too, with
// its own period for a tick, and so does a link that sends packets of one size without a pause.
#ifndef ESTIMATOR_SENDER_TICK_ORIGIN_H
#define ESTIMATOR_SENDER_TICK_ORIGIN_H

#include "estimator/path_report.h"
#include "estimator/sender/tick_steps.h"

bool tick_is_the_senders(float tick_s, struct tick_step step, const struct delay_changes *changes,
                         struct segment segment, const struct bottleneck *link);

#endif
