// A tick together with the law of the waits that fits a segment under it. The law and the tick's
// blur are learnt by stochastic EM.
#ifndef ESTIMATOR_SENDER_TICK_FIT_H
#define ESTIMATOR_SENDER_TICK_FIT_H

#include "estimator/sender/tick_filter.h"

struct tick_fit {
    struct tick_model model;
    struct tick_wait_law law;
    int rounds; // of EM, that this law needs
    double log_likelihood;
};

// With a guessed law. The scratch then holds the fit's forward pass.
struct tick_fit tick_fit_begin(struct tick_model model, struct segment segment,
                               struct tick_scratch *scratch);

// The same with an earlier segment's law, unless the load has changed so that a guess fits better.
// On a busy link the EM needs several segments to find how few packets do not wait.
struct tick_fit tick_fit_resume(struct tick_model model, const struct tick_wait_law *law,
                                struct segment segment, struct tick_scratch *scratch);

// The scratch holds the fit's forward pass, before and after. It stops early once the fit cannot
// reach rival_log_likelihood.
void tick_fit_improve(struct tick_fit *fit, struct segment segment, double rival_log_likelihood,
                      struct tick_scratch *scratch, struct random *random);

// What a tick has to beat.
double tickless_log_likelihood(struct segment segment);

#endif
