#include "estimator/fit/standing_queue.h"

#include "estimator/sender/steady_sender.h"

// The costs are judgements, in log prior.
static const double OCTAVE_COST = 2; // for each doubling away from what is usual

// The coarsest common timer, of 16 ms, makes a little less.
static const double MOST_USUAL_JITTER_S = 10e-3;
// A sender's jitter is new with each packet. Below a millisecond its clock may wander as much.
static const double LEAST_MEMORYLESS_S = 1e-3;
static const double USUAL_LAG_RATIO = 0.8;
static const double LAG_RATIO_DEVIATION = 0.1;
static const double MOST_MEMORY_COST = 6; // since a few senders do wander

// A buffer that stays full drops packets. TCP can keep a queue without loss, but a long one.
static const double FULL_BUFFER_LOSS_SHARE = 0.003;
static const double LEAST_USUAL_LOSSLESS_S = 20e-3;
static const double LOSSLESS_COST = 3;
static const double LEAST_QUEUE_BYTES = 150; // less than one G.711 packet is no queue
// Delays pile up against a full buffer's end, or spread evenly as TCP fills it. A sender's trail
// off.
static const double EVEN_UPPER_RATIO = 2;
static const double SKEW_OCTAVE_COST = 5;

double sender_log_prior(double mean_s, double lag_ratio) {
    double deviations = mean_s < LEAST_MEMORYLESS_S
                            ? 0
                            : fmax(0, USUAL_LAG_RATIO - lag_ratio) / LAG_RATIO_DEVIATION;
    return -fmin(deviations * deviations / 2, MOST_MEMORY_COST) -
           OCTAVE_COST * fmax(0, log2(mean_s / MOST_USUAL_JITTER_S));
}

double standing_queue_log_prior(double mean_s, double upper_ratio, const struct fit_link *link) {
    if (mean_s < fmax(STEADY_LIMIT_S, 8 * LEAST_QUEUE_BYTES / link->bottleneck.link_bps))
        return -INFINITY;
    double piled_up = SKEW_OCTAVE_COST * log2(EVEN_UPPER_RATIO / upper_ratio);
    if (link->loss_share >= FULL_BUFFER_LOSS_SHARE)
        return piled_up;
    return fmin(0, piled_up) - LOSSLESS_COST -
           OCTAVE_COST * fmax(0, log2(LEAST_USUAL_LOSSLESS_S / mean_s));
}
