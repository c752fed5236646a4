#include "estimator/path/packet_pairs.h"

#include "base/time.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

static const float SLOWEST_BPS = 250e3F; // the slowest rate that a fit guesses
static const float KEPT_SHARE = 0.85F;   // with each window, so that about six count
// Fewer packets than these may be flukes of timestamping.
static const double LEAST_COUNT = 3;
static const double LEAST_SHARE = 0.0005;
// Judgements of what stands out from the slower classes beside it.
static const double PEAK_COUNT = 12;
static const double PEAK_CONTRAST = 4;
static const double PEAK_STREAMS = 2.5; // whose packets a peak must hold to be the link's
// A gateway that spaces its calls evenly puts nearly all packets into one peak.
static const double MOST_PEAK_SHARE = 0.85;

// The binary exponent of the eighth power, without a logarithm for each packet.
static size_t eighths_of_an_octave(double ratio) {
    _Static_assert(RATE_CLASSES_PER_OCTAVE == 8, "three squarings");
    enum {
        FRACTION_BITS = 52,
        EXPONENT_BIAS = 1023
    };
    double square = ratio * ratio;
    double power = (square * square) * (square * square);
    uint64_t bits;
    memcpy(&bits, &power, sizeof bits);
    return (size_t)(bits >> FRACTION_BITS) - EXPONENT_BIAS;
}

void packet_pairs_note(struct packet_pairs *pairs, int64_t gap_ns, uint32_t bytes) {
    // Equal stamps come from a coarse clock, not from a fast link.
    if (gap_ns <= 0)
        return;
    pairs->packets++;
    float ratio = (8 * (float)NS_PER_S / SLOWEST_BPS) * (float)bytes / (float)gap_ns;
    if (ratio < 1)
        return;
    size_t class = eighths_of_an_octave(ratio);
    pairs->counts[class < RATE_CLASSES ? class : RATE_CLASSES - 1]++;
}

void packet_pairs_age(struct packet_pairs *pairs) {
    pairs->packets *= KEPT_SHARE;
    for (size_t class = 0; class < RATE_CLASSES; class ++)
        pairs->counts[class] *= KEPT_SHARE;
}

static double class_bps(double class) {
    return SLOWEST_BPS * exp2(class / RATE_CLASSES_PER_OCTAVE);
}

static double pair_count(const struct packet_pairs *pairs, size_t upper_class) {
    return (double)pairs->counts[upper_class] + pairs->counts[upper_class - 1];
}

struct pair_rate packet_pairs_read(const struct packet_pairs *pairs, uint64_t streams) {
    struct pair_rate reading = {0, NAN, false, false};
    double wanted = LEAST_COUNT + LEAST_SHARE * pairs->packets;
    size_t end = RATE_CLASSES;
    double faster = 0;
    while (end > 0 && faster < wanted)
        faster += pairs->counts[--end];
    if (faster < wanted)
        return reading;
    reading.least_bps = class_bps((double)end);

    const size_t classes_needed = 4; // the peak's two, and two slower ones to compare it with
    if (end < classes_needed)
        return reading;
    size_t top = pair_count(pairs, end - 1) > pair_count(pairs, end) ? end - 1 : end;
    double peak = pair_count(pairs, top);
    // Packets of unequal sizes make lesser peaks, so one of the slower classes may hold such a
    // peak.
    double beside = 2.0 * fminf(pairs->counts[top - 2], pairs->counts[top - 3]);
    if (peak >= PEAK_COUNT && peak >= PEAK_CONTRAST * beside) {
        size_t fuller = pairs->counts[top] >= pairs->counts[top - 1] ? top : top - 1;
        reading.peak_bps = class_bps((double)fuller + 0.5);
        reading.peak_is_crowded = peak * (double)streams >= PEAK_STREAMS * pairs->packets;
        reading.peak_is_the_link =
            reading.peak_is_crowded && peak < MOST_PEAK_SHARE * pairs->packets;
    }
    return reading;
}
