#include "estimator/fit/explain.h"

#include "estimator/sender/wait_statistics.h"

// No law or form of jitter is exact, so samples count for less and less towards this number. It is
// a judgement, as are the other tolerances and costs here. Costs are in log-likelihood.
static const double MOST_SAMPLES = 750;
// A law that matches says as much about the idle share as this many samples do.
static const double LAW_SAMPLES = 40;

// Each load step is as likely as any other, at about 1/41. Links without other traffic are common,
// one in ten by judgement, which counts where the next step would show.
static const float STEP_LOG_PRIOR = -3.75F;
static const float IDLE_LOG_PRIOR = -2.3F;

// A lag ratio above a law's by more than the tolerance costs as a normal deviate would.
static const float LAG_RATIO_TOLERANCE = 0.1F;
static const float LAG_RATIO_DEVIATION = 0.07F;
static const float MOST_LAG_RATIO_COST = 50; // ten deviations
// Delays that change by less than this share of what a law's traffic causes are a clock's wander.
static const float LEAST_CHANGE_SHARE = 0.25F;
static const float TOO_SMOOTH_COST = 20;
static const float MEMORYLESS_LAG_RATIO = 0.7F; // independent waits have 1, and a long queue near 0
static const float JITTER_CHANGE_TO_MEAN = 0.8F; // between the uniform law's 2/3 and Erlang-1's 1

// A wait below this share of the gap between packets is mostly over before the next one.
static const double BRIEF_WAIT_SHARE = 0.25;
// A sender that is later than this share of the gap falls behind its own packets, and then its
// delays have the form of any queue.
static const double SELF_QUEUEING_SHARE = 0.5;

double observation_tempered(double samples) {
    return samples / (1 + samples / MOST_SAMPLES);
}

bool observation_is_memoryless(const struct observation *observation) {
    return observation->lag_ratio > MEMORYLESS_LAG_RATIO;
}

void observation_set(struct observation *observation, const struct wait_counts *waits,
                     double rtp_bps) {
    double gap_s = waits->gap_s / waits->pairs;
    double samples = waits_independent_samples(waits);
    *observation = (struct observation){
        .independent_samples = samples,
        .idle_trust = (float)(samples / (samples + LAW_SAMPLES)),
        .lag_ratio = (float)fmin(1, waits_lag_ratio(waits, DELAY_BINS)),
        .upper_ratio = waits_quantile_s(waits, 1 - DECILE) / waits_quantile_s(waits, 0.5),
        .change_s = waits_jitter_s(waits),
        .gap_s = gap_s,
        .rtp_bps = rtp_bps,
        .own_bps = fmin(rtp_bps, 8 * waits->train_bytes / waits->trains / gap_s),
        .brief_share = (float)waits_share_below(waits, BRIEF_WAIT_SHARE * gap_s),
    };
    histogram_set(&observation->histogram, waits->counts, observation_tempered(samples));
    if (observation_is_memoryless(observation))
        histogram_price_humps(&observation->histogram);
}

// A long queue makes consecutive delays alike, and a sender's jitter does not.
__attribute__((always_inline)) static inline float
lag_ratio_cost(float measured, float near_bytes, float far_bytes, float jitter_bytes2) {
    float expected =
        sqrtf((near_bytes * near_bytes + jitter_bytes2) / (far_bytes * far_bytes + jitter_bytes2));
    float deviations = (measured - expected - LAG_RATIO_TOLERANCE) / LAG_RATIO_DEVIATION;
    deviations = deviations > 0 ? deviations : 0;
    float cost = deviations * deviations / 2;
    return cost < MOST_LAG_RATIO_COST ? cost : MOST_LAG_RATIO_COST;
}

// Captured calls keep their places in the period, so the samples that count do not show them: they
// take their share of what seemed idle. A stream's own packets also lengthen busy periods that are
// over before it looks again.
__attribute__((always_inline)) static inline float
utilization_of(float idle, float briefly_busy, float rtp_share, float own_share) {
    return 1 - idle + idle * rtp_share + briefly_busy * own_share;
}

WIDE_REGISTERS
float explain_row(const struct observation *observation, const struct jitter_guess *jitter,
                  const struct candidate *candidate, size_t step, float log_weight,
                  struct posterior *posterior) {
    const struct histogram *histogram = &observation->histogram;
    const struct law_row *row = &candidate->group->rows[step];
    struct match match;
    struct jitter_blur blur = jitter->blur;
    blur.first_free_bin = blur.first_free_bin > candidate->first_free_bin
                              ? blur.first_free_bin
                              : candidate->first_free_bin;
    likelihood_match(histogram, &blur, row, candidate->first_edge, &match);

    bool is_idle = step == 0 && row[1].idle[0] < 1 - 1.0F / (2 * LOAD_STEPS);
    float log_prior = jitter->log_prior + log_weight + (is_idle ? IDLE_LOG_PRIOR : STEP_LOG_PRIOR);
    float scores[LANES];
    EACH_LANE(lane) {
        float free_tail = match.free_tail[lane] + candidate->free_tail_log_prior[lane];
        scores[lane] = (match.whole[lane] > free_tail ? match.whole[lane] : free_tail) + log_prior +
                       candidate->log_prior[lane];
    }
    float most = lanes_most(scores);
    if (!posterior_has_say(posterior, most))
        return most;

    float jitter_bytes = JITTER_CHANGE_TO_MEAN * jitter->mean_s * (float)candidate->link_bps / 8;
    const float(*change_bytes)[LANES] = row->jitter_bytes + candidate->gap_point;
    float measured_share = histogram->below[jitter->blur.cluster_end_bin] / histogram->total;
    float measured_bytes = (float)(observation->change_s * candidate->link_bps / 8);
    float step_idle = 1 - (float)load_step_utilization(step);
    float rtp_share = (float)(observation->rtp_bps / candidate->link_bps);
    float own_share = (float)(observation->own_bps / candidate->link_bps);
    const float least_share = 1e-6F; // so that an empty cluster divides
    struct explained_row explained = {.candidate = candidate,
                                      .step = (uint8_t)step,
                                      .jitter_class = (uint8_t)jitter->class,
                                      .jitter_form = (uint8_t)jitter->form};
    EACH_LANE(lane) {
        float near_bytes = change_bytes[0][lane] +
                           candidate->gap_part * (change_bytes[1][lane] - change_bytes[0][lane]);
        explained.score[lane] =
            scores[lane] - lag_ratio_cost(observation->lag_ratio, near_bytes,
                                          row->jitter_bytes[TABLE_GAP_POINTS - 1][lane],
                                          jitter_bytes * jitter_bytes);
        explained.score[lane] -=
            LEAST_CHANGE_SHARE * near_bytes > measured_bytes ? TOO_SMOOTH_COST : 0;
        float surplus = (measured_share + least_share) / (match.cluster_share[lane] + least_share);
        float idle = step_idle * (1 + observation->idle_trust * (surplus - 1));
        float briefly_busy = observation->brief_share - surplus * row->idle[lane];
        explained.utilization[lane] = utilization_of(
            idle < 1 ? idle : 1, briefly_busy > 0 ? briefly_busy : 0, rtp_share, own_share);
    }
    if (jitter->mean_s > SELF_QUEUEING_SHARE * observation->gap_s)
        return posterior_add_unknown_sender(posterior, &explained);
    return posterior_add_row(posterior, &explained);
}
