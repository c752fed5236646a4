#include "estimator/fit/likelihood.h"

// Judgements, in log-likelihood: for leaving a tail free at all, and for each bin beyond what its
// count could have told.
static const float FREE_TAIL_COST = 1;
static const float FREE_BIN_COST = 0.3F;
// Between two bins' counts. An even density gives the root of 2.
static const float HUMP_RATIO = 2;

void histogram_set(struct histogram *histogram, const float counts[DELAY_BINS], double samples) {
    double total = 0;
    for (size_t bin = 0; bin < DELAY_BINS; bin++)
        total += counts[bin];
    *histogram = (struct histogram){.total = (float)samples};
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        histogram->count[bin] = (float)(counts[bin] * samples / total);
        histogram->root_count[bin] = sqrtf(histogram->count[bin]);
        histogram->below[bin + 1] = histogram->below[bin] + histogram->count[bin];
        histogram->end_bin = counts[bin] > 0 ? bin + 1 : histogram->end_bin;
    }
    float rest = 0;
    histogram->free_cost[DELAY_BINS] = FREE_TAIL_COST;
    for (size_t bin = DELAY_BINS; bin-- > 0;) {
        float count = histogram->count[bin];
        rest += count;
        histogram->root_rest[bin] = sqrtf(rest);
        histogram->free_cost[bin] = histogram->free_cost[bin + 1];
        if (count > 0) {
            histogram->free_cost[bin] += logf(1 + count) / 2 + FREE_BIN_COST * fminf(count, 1);
            histogram->first_bin = bin;
        }
    }
}

void histogram_price_humps(struct histogram *histogram) {
    for (size_t bin = histogram->end_bin; bin-- > 1;) {
        float rise = fmaxf(0, histogram->root_count[bin] -
                                  sqrtf(HUMP_RATIO * (histogram->count[bin - 1] + 1)));
        histogram->hump_cost[bin] = histogram->hump_cost[bin + 1] + 2 * rise * rise;
    }
}

__attribute__((always_inline)) static inline float
blurred(const float taps[JITTER_TAPS], const float (*at_edge)[LANES], float idle, size_t lane) {
    return (taps[0] * at_edge[-JITTER_TAP_BINS[0]][lane] +
            taps[1] * at_edge[-JITTER_TAP_BINS[1]][lane]) +
           (taps[2] * at_edge[-JITTER_TAP_BINS[2]][lane] +
            taps[3] * at_edge[-JITTER_TAP_BINS[3]][lane]) +
           (taps[4] * at_edge[-JITTER_TAP_BINS[4]][lane] + taps[5] * idle);
}

// The scores are Hellinger distances. Near a good match they equal the log-likelihood, and a few
// stray packets cannot outvote the rest.
WIDE_REGISTERS
void likelihood_match(const struct histogram *histogram, const struct jitter_blur *blur,
                      const struct law_row *row, size_t first_edge, struct match *restrict match) {
    const float(*edges)[LANES] = row->cumulative + first_edge + JITTER_TAP_REACH_BINS;
    float root_total = sqrtf(histogram->total);
    float below[LANES] = {0};
    float overlap[LANES] = {0};
    float best[LANES];
    EACH_LANE(lane) best[lane] = -INFINITY;
    size_t first_bin = histogram->first_bin ? histogram->first_bin - 1 : 0;
    for (size_t bin = first_bin; bin < histogram->end_bin; bin++) {
        EACH_LANE(lane) {
            float next = blurred(blur->taps[bin], edges + bin, row->idle[lane], lane);
            overlap[lane] += histogram->root_count[bin] * sqrtf(fabsf(next - below[lane]));
            below[lane] = next;
        }
        if (bin + 1 < blur->first_free_bin)
            continue;
        float root_rest = histogram->root_rest[bin + 1];
        float cost =
            (histogram->free_cost[bin + 1] + histogram->hump_cost[bin + 1]) / (4 * root_total);
        EACH_LANE(lane) {
            float part = overlap[lane] + root_rest * sqrtf(fabsf(1 - below[lane])) - cost;
            best[lane] = part > best[lane] ? part : best[lane];
        }
    }
    size_t last = blur->cluster_end_bin - 1;
    EACH_LANE(lane) {
        match->whole[lane] = 4 * root_total * (overlap[lane] - root_total);
        match->free_tail[lane] = 4 * root_total * (best[lane] - root_total);
        match->cluster_share[lane] = blurred(blur->taps[last], edges + last, row->idle[lane], lane);
    }
}

void likelihood_expected(const struct jitter_blur *blur, const struct law_row *row,
                         size_t first_edge, size_t lane, float share[DELAY_BINS]) {
    const float(*edges)[LANES] = row->cumulative + first_edge + JITTER_TAP_REACH_BINS;
    float below = 0;
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        float next = blurred(blur->taps[bin], edges + bin, row->idle[lane], lane);
        share[bin] = fmaxf(0, next - below);
        below = fmaxf(below, next);
    }
}
