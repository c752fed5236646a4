// Finds a sender's tick, of all that the packets' gaps allow, by its likelihood.
#ifndef ESTIMATOR_SENDER_TICK_SEARCH_H
#define ESTIMATOR_SENDER_TICK_SEARCH_H

#include "estimator/sender/lateness.h"
#include "estimator/sender/tick_fit.h"

#define LEAST_TICK_S 0.4e-3F // a finer one does no more harm than ordinary jitter
#define LEAST_TICK_GAIN 10   // in log-likelihood, over delays without a tick

// If there is one, it becomes the sender's, and the scratch holds the forward pass of `fit`.
bool tick_search(struct sender *sender, struct segment segment, struct tick_fit *fit);

#endif
