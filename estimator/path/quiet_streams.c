#include "estimator/path/quiet_streams.h"

#include "estimator/sender/wait_statistics.h"

// Even on a busy link the lowest few percent of the packets have met no queue.
static const double LOWEST_SHARE = 0.05;
// A cluster this much wider than the quietest one, plus a little, halves a stream's weight.
static const double WIDTH_RATIO = 2;
static const double WIDTH_ALLOWANCE_S = 2e-6;
// So does this share of packets that wait over twice as long as another stream's did. The queue is
// the same for both, so the rest is the sender's.
static const double SURPLUS_SHARE = 0.25;
static const size_t SURPLUS_BINS = 2;
// And so does being this often right behind another captured stream, which hides the link.
static const double SHADOWED_SHARE = 0.08;
// A stream with fewer samples than this share of the most is too unsure to set the standard.
static const double LEAST_SAMPLE_SHARE = 0.1;
static const double LEAST_COMPARED_SHARE = 0.8; // or may have seen another load

// 1 for a small ratio, a half at 1, and then falling fast.
static double trust_at(double ratio) {
    return 1 / (1 + ratio * ratio * ratio * ratio);
}

struct standard {
    bool video;
    double width_s;
    const struct wait_counts *least_waiting;
};

static struct standard standard_of(const struct stream_waits *streams, size_t count) {
    double most_samples[2] = {0, 0}; // audio, video
    for (size_t i = 0; i < count; i++)
        most_samples[streams[i].video] =
            fmax(most_samples[streams[i].video], streams[i].waits->samples);
    struct standard standard = {most_samples[0] <= LEAST_SAMPLE_SHARE * most_samples[1], INFINITY};
    double least_high_s = INFINITY;
    for (size_t i = 0; i < count; i++) {
        const struct wait_counts *waits = streams[i].waits;
        double sample_share = waits->samples / most_samples[standard.video];
        if (streams[i].video != standard.video || !(sample_share > LEAST_SAMPLE_SHARE))
            continue;
        standard.width_s = fmin(standard.width_s, waits_quantile_s(waits, LOWEST_SHARE));
        double high_s = waits_quantile_s(waits, 1 - SURPLUS_SHARE);
        if (sample_share > LEAST_COMPARED_SHARE && high_s < least_high_s) {
            least_high_s = high_s;
            standard.least_waiting = waits;
        }
    }
    return standard;
}

static double sender_trust(const struct wait_counts *waits, const struct standard *standard) {
    // A stream that is stuck behind a hidden call is unlucky, and its sender may be steady.
    if (waits_are_periodic(waits))
        return 1;
    double width_s = waits_quantile_s(waits, LOWEST_SHARE);
    double surplus =
        standard->least_waiting ? waits_lead(standard->least_waiting, waits, SURPLUS_BINS) : 0;
    return trust_at(width_s / (WIDTH_RATIO * standard->width_s + WIDTH_ALLOWANCE_S)) *
           trust_at(surplus / SURPLUS_SHARE);
}

void quiet_streams_combine(const struct stream_waits *streams, size_t count, double *trusts,
                           struct wait_counts *sum) {
    struct standard standard = standard_of(streams, count);
    double most_trust = 0;
    for (size_t i = 0; i < count; i++) {
        const struct wait_counts *waits = streams[i].waits;
        trusts[i] = 0;
        if (streams[i].video == standard.video && waits->samples > 0)
            trusts[i] = sender_trust(waits, &standard) *
                        trust_at(waits->shadowed / waits->trains / SHADOWED_SHARE);
        most_trust = fmax(most_trust, trusts[i]);
    }
    *sum = (struct wait_counts){0};
    for (size_t i = 0; i < count && most_trust > 0; i++) {
        trusts[i] /= most_trust;
        wait_counts_add(sum, streams[i].waits, trusts[i], trusts[i]);
    }
}
