#include "estimator/sender/tick_origin.h"

#include "estimator/bottleneck/bottleneck.h"

enum {
    LEAST_WRAPS = 3 // to measure the sawtooth's height by
};

static const float FULL_PACKET_TOLERANCE = 0.04F; // for the link's framing
// A tick that fits the interval exactly leaves a few even levels, and each is this share of the
// packets at most. Sound cards make such ticks, which are too long for the period of steady
// traffic.
static const float LEVEL_SHARE = 1.0F / 15;
static const float LONG_TICK_LEVEL_SHARE = 1.0F / 5;
static const float LONG_TICK_S = 9e-3F; // more than a full packet takes on 1.5 Mbit/s
static const float IDLE_BAND_BLURS = 3; // holds nearly all packets that did not wait

struct sawtooth {
    float tick_s;
    struct tick_step step;
    struct tick_step wrap;
    float height_s; // between the two
    float cycles;
};

// The lateness must wrap around as often as its steps add up to a tick, and by one tick.
static bool wraps_around(const struct sawtooth *saw, float interval_s) {
    if ((float)saw->wrap.count + LEAST_WRAPS < saw->cycles / 2)
        return false;
    // Under a tick longer than the interval, two packets leave together at a wrap, and one must
    // wait.
    return saw->wrap.count < LEAST_WRAPS || saw->tick_s > interval_s ||
           fabsf(saw->height_s - saw->tick_s) <= saw->step.blur_s + saw->wrap.blur_s;
}

// A sender's lateness covers its tick evenly. Steady traffic leaves the link idle for a part of its
// period, so delays gather at the minimum, and fall short at the top.
static bool covers_tick(const struct sawtooth *saw, struct segment segment) {
    float band_s = IDLE_BAND_BLURS * saw->step.blur_s;
    float sum_s = 0;
    float lowest_surplus = 0;
    for (size_t i = 0; i < segment.count; i++) {
        float delay_s = segment.delay_s[i];
        sum_s += delay_s;
        lowest_surplus += delay_s < band_s ? 1.0F : delay_s < 2 * band_s ? -1.0F : 0;
    }
    float count = (float)segment.count;
    float mean_share = 2 * (sum_s / count - saw->step.blur_s / 2) / saw->tick_s;
    float level_share = saw->tick_s > LONG_TICK_S ? LONG_TICK_LEVEL_SHARE : LEVEL_SHARE;
    // An unfinished cycle moves the mean by at most this share.
    float unfinished = 0.25F / saw->cycles;
    return lowest_surplus / count < level_share + 1 / sqrtf(count) &&
           mean_share > 1 - level_share - unfinished;
}

// Behind a link that is never idle, our own packet adds its time to each gap, so the sawtooth is a
// little lower than the tick.
static bool is_a_full_link(const struct sawtooth *saw, const struct delay_changes *changes,
                           const struct bottleneck *link, float ip_bytes) {
    float full_packet_s = (float)(8 * FULL_PACKET_BYTES / link->link_bps);
    if (!(fabsf(saw->height_s - full_packet_s) <
          FULL_PACKET_TOLERANCE * full_packet_s + saw->step.blur_s / 2))
        return false;
    if (link->priority_bps > 0)
        return true;
    size_t on_lattice = 0;
    for (size_t i = 0; i < changes->count; i++)
        on_lattice += fabsf(remainderf(changes->change_s[i] - saw->step.step_s, saw->height_s)) <
                      saw->height_s / 8;
    float own_part_s =
        ip_bytes / FULL_PACKET_BYTES * saw->tick_s * saw->tick_s / changes->interval_s;
    float error_s = (saw->step.blur_s + saw->wrap.blur_s) / sqrtf((float)saw->wrap.count + 1);
    return 4 * on_lattice > 3 * changes->count &&
           fmaxf(saw->tick_s - saw->height_s, error_s) > own_part_s / 2;
}

bool tick_is_the_senders(float tick_s, struct tick_step step, const struct delay_changes *changes,
                         struct segment segment, const struct bottleneck *link) {
    struct tick_step wrap =
        tick_step_near(changes, step.step_s - copysignf(tick_s, step.step_s), tick_s / 4);
    struct sawtooth saw = {tick_s, step, wrap, fabsf(step.step_s - wrap.step_s),
                           (float)step.count * fabsf(step.step_s) / tick_s};
    return wraps_around(&saw, changes->interval_s) && covers_tick(&saw, segment) &&
           !is_a_full_link(&saw, changes, link, segment.samples[0].ip_bytes);
}
