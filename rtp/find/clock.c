#include "rtp/find/clock.h"

#include "base/time.h"

#include <math.h>

// A rate is accepted by the first rule that any rate meets.
static const struct rule {
    double most_error;
    double most_overall_error; // from the first packet to the last; 0 for any
    double least_span_s;
    bool expected_only; // a common rate, at which the packets have a usual length
    bool framed_only;
    bool last_chance_only;
} rules[] = {
    {.most_error = 0.02, .least_span_s = 0.7, .expected_only = true},
    {.most_error = 0.003, .expected_only = true, .framed_only = true},
    {.most_error = 0.003, .least_span_s = 2},
    {.most_error = 0.003, .last_chance_only = true},
    {.most_error = 0.12,
     .most_overall_error = 0.2,
     .expected_only = true,
     .last_chance_only = true},
    {.most_error = 0.4,
     .most_overall_error = 0.04,
     .least_span_s = 0.5,
     .expected_only = true,
     .last_chance_only = true},
    {.most_error = 0.015, .least_span_s = 1, .last_chance_only = true},
};

enum {
    PARTS = 4,
    MOST_SAMPLES = 512,
    LEAST_SAMPLES = 5,
    FRAMED_ONE_IN = 4, // video shows by at least this many packets repeating a timestamp
};

// The first packet of each new timestamp, counted from the first of all.
struct samples {
    double time_s[MOST_SAMPLES];
    double ticks[MOST_SAMPLES];
    size_t count;
    size_t frames; // of which one in stride is kept
    size_t stride;
    int32_t usual_ticks;
    bool framed;
};

struct fit {
    double error; // drift of the delay's floor, in seconds per second
    double span_s;
};

// When the samples are too many, every other one goes, so that they span all the packets.
static void add_sample(struct samples *samples, double time_s, double ticks) {
    if (samples->frames++ % samples->stride != 0)
        return;
    if (samples->count == MOST_SAMPLES) {
        samples->count /= 2;
        samples->stride *= 2;
        for (size_t i = 0; i < samples->count; i++) {
            samples->time_s[i] = samples->time_s[2 * i];
            samples->ticks[i] = samples->ticks[2 * i];
        }
    }
    samples->time_s[samples->count] = time_s;
    samples->ticks[samples->count++] = ticks;
}

static void take_samples(const struct rtp_packet *packets, size_t count, unsigned payload_type,
                         struct samples *samples) {
    const struct rtp_packet *sampled = NULL;
    const struct rtp_packet *previous = NULL;
    size_t repeats = 0;
    double ticks = 0;
    int lead = 0;
    samples->count = samples->frames = 0;
    samples->stride = 1;
    samples->usual_ticks = 0;
    for (size_t i = 0; i < count; i++) {
        const struct rtp_packet *packet = &packets[i];
        if (packet->payload_type != payload_type)
            continue;
        repeats += previous && previous->timestamp == packet->timestamp &&
                   previous->sequence != packet->sequence;
        previous = packet;
        int32_t step = sampled ? rtp_timestamp_step(sampled->timestamp, packet->timestamp) : 0;
        if (sampled && step <= 0)
            continue;
        // Boyer and Moore's majority vote.
        if (lead == 0)
            samples->usual_ticks = step;
        lead += step == samples->usual_ticks ? 1 : -1;
        sampled = packet;
        ticks += step;
        add_sample(samples, ns_to_s(packet->time_ns - packets[0].time_ns), ticks);
    }
    samples->framed = repeats > 0 && repeats * FRAMED_ONE_IN >= repeats + samples->frames;
}

// At the right rate the least delayed packet of each part is as late as that of the others.
static struct fit fit_rate(const struct samples *samples, uint32_t hz) {
    double s_per_tick = 1.0 / hz;
    double lowest_s = INFINITY;
    double highest_s = -INFINITY;
    double floor_at_s[PARTS] = {0};
    size_t first = samples->framed; // the capture may have begun in the middle of a frame
    size_t count = samples->count - first;
    for (size_t part = 0; part < PARTS; part++) {
        double floor_s = INFINITY;
        for (size_t i = first + part * count / PARTS; i < first + (part + 1) * count / PARTS; i++) {
            double transit_s = samples->time_s[i] - samples->ticks[i] * s_per_tick;
            if (transit_s < floor_s) {
                floor_s = transit_s;
                floor_at_s[part] = samples->time_s[i];
            }
        }
        lowest_s = fmin(lowest_s, floor_s);
        highest_s = fmax(highest_s, floor_s);
    }
    double span_s = floor_at_s[PARTS - 1] - floor_at_s[0];
    return (struct fit){span_s > 0 ? (highest_s - lowest_s) / span_s : INFINITY, span_s};
}

static bool is_expected(const struct rtp_rate *rate, const struct samples *samples) {
    return rate->common && rtp_rate_suits(rate->hz, samples->usual_ticks, samples->framed);
}

// Whether a steady overload explains this rate better: 960 ticks a packet at 44100 are 48000 bent.
static bool is_bent(uint32_t hz, const struct samples *samples) {
    const double slight_overload = 0.1;
    if (rtp_rate_suits(hz, samples->usual_ticks, samples->framed))
        return false;
    for (size_t i = 0; i < RTP_RATE_COUNT; i++) {
        if (is_expected(&rtp_rates[i], samples) &&
            rtp_rate_is_near(hz, rtp_rates[i].hz, slight_overload))
            return true;
    }
    return false;
}

static uint32_t best_rate(const struct samples *samples, const struct rule *rule) {
    double span_s = samples->time_s[samples->count - 1] - samples->time_s[0];
    if (span_s < rule->least_span_s || (rule->framed_only && !samples->framed))
        return 0;
    double overall_hz = samples->ticks[samples->count - 1] / span_s;
    uint32_t best_hz = 0;
    double best_error = rule->most_error;
    for (size_t i = 0; i < RTP_RATE_COUNT; i++) {
        if (rule->expected_only ? !is_expected(&rtp_rates[i], samples)
                                : is_bent(rtp_rates[i].hz, samples))
            continue;
        if (rule->most_overall_error > 0 &&
            !rtp_rate_is_near(overall_hz, rtp_rates[i].hz, rule->most_overall_error))
            continue;
        struct fit fit = fit_rate(samples, rtp_rates[i].hz);
        if (fit.error <= best_error && fit.span_s >= rule->least_span_s) {
            best_hz = rtp_rates[i].hz;
            best_error = fit.error;
        }
    }
    return best_hz;
}

static struct rtp_clock_guess infer(const struct rtp_packet *packets, size_t count,
                                    unsigned payload_type, bool last_chance) {
    struct samples samples;
    take_samples(packets, count, payload_type, &samples);
    last_chance |= samples.frames >= MOST_SAMPLES; // more would tell little more
    uint32_t hz = 0;
    for (size_t i = 0; i < sizeof rules / sizeof *rules && hz == 0; i++) {
        if (samples.count >= LEAST_SAMPLES && (last_chance || !rules[i].last_chance_only))
            hz = best_rate(&samples, &rules[i]);
    }
    enum rtp_media media = rtp_rate_media(hz);
    if (media == RTP_MEDIA_UNKNOWN && samples.framed && samples.count > 1)
        media = RTP_MEDIA_VIDEO;
    return (struct rtp_clock_guess){hz, media};
}

struct rtp_clock_guess rtp_clock_infer(const struct rtp_packet *packets, size_t count,
                                       unsigned payload_type, bool last_chance) {
    struct rtp_clock_guess guess = infer(packets, count, payload_type, last_chance);
    if (guess.hz != 0)
        return guess;
    // Streams often begin with a burst or a jump, which the later half leaves out.
    struct rtp_clock_guess later =
        infer(packets + count / 2, count - count / 2, payload_type, false);
    return later.hz != 0 ? later : guess;
}
