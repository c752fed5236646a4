#include "estimator/fit/unknown_sender.h"

static const double CHANCE_DEVIATIONS = 2; // chance takes a share further 1 time in 40

// The least share of waits that must end within each bin.
static void least_shares(const struct observation *observation, float least[DELAY_BINS]) {
    const struct histogram *histogram = &observation->histogram;
    for (size_t bin = 0; bin < histogram->end_bin; bin++) {
        double share = histogram->below[bin + 1] / histogram->total;
        double variance = (share * (1 - share) + 1.0 / histogram->total) / histogram->total;
        least[bin] = (float)(share - CHANCE_DEVIATIONS * sqrt(fmax(0, variance)));
    }
}

// The prior of the laws that the delays allow at this load.
WIDE_REGISTERS
static float allowed_prior(const struct law_row *row, size_t first_edge, const float *least,
                           size_t bins, const float prior[LANES]) {
    const float(*edges)[LANES] = row->cumulative + first_edge + JITTER_TAP_REACH_BINS;
    float allowed[LANES];
    EACH_LANE(lane) allowed[lane] = prior[lane];
    for (size_t bin = 0; bin < bins; bin++)
        EACH_LANE(lane) allowed[lane] = edges[bin][lane] >= least[bin] ? allowed[lane] : 0;
    float sum = 0;
    EACH_LANE(lane) sum += allowed[lane];
    return sum;
}

void unknown_sender_spread(const struct observation *observation,
                           const struct candidates *candidates, float weight,
                           struct posterior_summary *summary) {
    float least[DELAY_BINS];
    least_shares(observation, least);
    float allowed[MOST_CANDIDATES][LOAD_STEPS] = {0};
    float total = 0;
    for (size_t i = 0; i < candidates->count; i++) {
        const struct candidate *candidate = &candidates->list[i];
        float prior[LANES];
        EACH_LANE(lane) prior[lane] = expf(candidate->log_prior[lane]);
        for (size_t step = 0; step < LOAD_STEPS && (step == 0 || allowed[i][step - 1] > 0);
             step++) {
            allowed[i][step] = allowed_prior(&candidate->group->rows[step], candidate->first_edge,
                                             least, observation->histogram.end_bin, prior);
            total += allowed[i][step];
        }
    }
    for (size_t i = 0; i < candidates->count; i++) {
        const struct candidate *candidate = &candidates->list[i];
        double rtp_share = observation->rtp_bps / candidate->link_bps;
        for (size_t step = 0; step < LOAD_STEPS && allowed[i][step] > 0; step++) {
            double idle = 1 - load_step_utilization(step);
            posterior_count(summary, candidate, 1 - idle + idle * rtp_share,
                            weight * allowed[i][step] / total);
        }
    }
}
