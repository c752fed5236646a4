#include "estimator/sender/wait_statistics.h"

// Random traffic leaves about as many pairs of waits level as nearly level, and few of either.
static const double PERIODIC_CONTRAST = 3;
static const double PERIODIC_LEVEL_SHARE = 0.08;
static const double BLURRED_LEVEL_SHARE = 0.3;
static const double PERIODIC_LEVEL_PAIRS = 10;
static const double PERIODIC_LAG_RATIO = 0.55; // above this, the level pairs are the exception
// Waits behind calls move in jumps, so their changes' root mean square is at least this many times
// their mean. A sender's wander has 1.25 to 1.4.
static const double LEAST_JUMP_CREST = 1.45;
// Among calls of one period, a stream finds new neighbours about this often.
static const double NEIGHBOUR_TIME_S = 4;
static const double LEAST_LAG_PAIRS = 8; // fewer say nothing of a ratio
// A judgement: a source that timed less does not name the path.
static const double FAIR_PART = 0.25;

double waits_total(const struct wait_counts *waits) {
    double total = 0;
    for (size_t bin = 0; bin < DELAY_BINS; bin++)
        total += waits->counts[bin];
    return total;
}

double waits_quantile_s(const struct wait_counts *waits, double share) {
    double wanted = share * waits_total(waits);
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        double count = waits->counts[bin];
        if (count > 0 && count >= wanted) {
            double start_s = delay_bin_start_s(bin);
            return start_s + (delay_bin_end_s(bin) - start_s) * wanted / count;
        }
        wanted -= count;
    }
    return NAN;
}

double waits_share_below(const struct wait_counts *waits, double wait_s) {
    double below = 0;
    for (size_t bin = 0; bin < DELAY_BINS && delay_bin_start_s(bin) < wait_s; bin++) {
        double start_s = delay_bin_start_s(bin);
        below +=
            waits->counts[bin] * fmin(1, (wait_s - start_s) / (delay_bin_end_s(bin) - start_s));
    }
    return below / waits_total(waits);
}

double waits_streams(const struct wait_counts *waits) {
    return waits->stream_time_s / waits_total(waits);
}

double waits_jitter_s(const struct wait_counts *waits) {
    return waits->pairs > 0 ? waits->change_s / waits->pairs : NAN;
}

static double mean_difference_s(const struct wait_counts *waits,
                                const struct wait_differences *differences, size_t end_bin) {
    double pairs = 0;
    double sum_s = 0;
    for (size_t octave = 0; octave < DELAY_OCTAVES && 2 * octave < end_bin; octave++) {
        pairs += differences->pairs[octave];
        sum_s += differences->sum_s[octave];
    }
    return pairs * waits->samples >= LEAST_LAG_PAIRS * waits->trains ? sum_s / pairs : NAN;
}

double waits_lag_ratio(const struct wait_counts *waits, size_t end_bin) {
    double ratio = mean_difference_s(waits, &waits->consecutive, end_bin) /
                   mean_difference_s(waits, &waits->distant, end_bin);
    return isfinite(ratio) ? ratio : 1;
}

bool waits_are_periodic(const struct wait_counts *waits) {
    if (waits->level_pairs * waits->samples <= PERIODIC_LEVEL_PAIRS * waits->trains ||
        waits->level_pairs - waits->level_afar <= PERIODIC_LEVEL_SHARE * waits->waiting_pairs ||
        waits_lag_ratio(waits, DELAY_BINS) > PERIODIC_LAG_RATIO)
        return false;
    double crest = sqrtf(waits->change_s2 * waits->pairs) / waits->change_s;
    if (crest < LEAST_JUMP_CREST)
        return false;
    // Behind many calls their jitter adds up and blurs the level, but then it is all the commoner.
    return waits->level_pairs > PERIODIC_CONTRAST * waits->near_pairs ||
           waits->level_pairs > BLURRED_LEVEL_SHARE * waits->waiting_pairs;
}

double waits_independent_samples(const struct wait_counts *waits) {
    return waits_are_periodic(waits) ? 2 + waits->stream_time_s / NEIGHBOUR_TIME_S : waits->samples;
}

double waits_lead(const struct wait_counts *a, const struct wait_counts *b, size_t bins) {
    double per_a = 1 / waits_total(a);
    double per_b = 1 / waits_total(b);
    double lead = 0;
    double largest = 0;
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        lead += (bin >= bins ? a->counts[bin - bins] * per_a : 0) - b->counts[bin] * per_b;
        largest = lead > largest ? lead : largest;
    }
    return largest;
}

bool waits_are_free_of_stalls(const struct wait_counts *waits) {
    return waits_send_times(waits) == SEND_TIMES_UPSTREAM;
}

enum send_times waits_send_times(const struct wait_counts *waits) {
    enum send_times best = SEND_TIMES_COUNT - 1;
    while (best > SEND_TIMES_TIMESTAMPS && !(waits->timed_by[best] > FAIR_PART * waits->trains))
        best--;
    return best;
}
