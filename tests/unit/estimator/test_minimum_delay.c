#include "base/time.h"
#include "estimator/sender/probe.h"
#include "tests/support/near.h"
#include "tests/support/waits.h"

enum {
    PACKETS = 3000
};

static const double NEAR_MINIMUM_S = 150e-6;

// What happens to a packet beside its wait.
struct disturbance {
    double delay_s;
    uint32_t ip_bytes;
    uint16_t flags;
    int16_t lost;
};

typedef struct disturbance disturb(size_t packet, struct random *random);

// The share of packets that the probe finds near the minimum, less the share that truly did not
// wait.
static double idle_error(double load, disturb *disturbed) {
    struct probe probe = waits_open_probe(NAN);
    struct waits waits = {{7}, load, 6e-3, 10e-6, 0};
    struct random random = {11};
    double truly_near = 0;
    for (size_t i = 0; i < PACKETS; i++) {
        double wait_s = waits_next_s(&waits);
        truly_near += wait_s < NEAR_MINIMUM_S;
        struct disturbance extra = disturbed(i, &random);
        waits_send(&probe, i, wait_s + extra.delay_s,
                   (struct rtp_arrival){.ip_bytes = extra.ip_bytes,
                                        .lost_change = extra.lost,
                                        .flags = extra.flags});
    }
    const struct wait_counts *counts = &waits_close_probe(&probe)->findings->waits;
    assert_true(counts->samples > 0.95 * PACKETS); // the first second may be left out
    return waits_share_below(counts, NEAR_MINIMUM_S) - truly_near / PACKETS;
}

static double seconds(size_t packet) {
    return WAITS_GAP_S * (double)packet;
}

#define DISTURBANCE(name, ...)                                                                     \
    static struct disturbance name(size_t i, struct random *random) {                              \
        (void)random;                                                                              \
        return (struct disturbance){__VA_ARGS__};                                                  \
    }

DISTURBANCE(fast_clock, .delay_s = -150e-6 * seconds(i))
DISTURBANCE(sound_card, .delay_s = 1200e-6 * seconds(i))
DISTURBANCE(slewed_clock, .delay_s = 15e-6 * fabs(seconds(i) - 30))
DISTURBANCE(longer_route, .delay_s = 60e-6 * seconds(i) + (i > 1234 ? 12e-3 : 0))
DISTURBANCE(shorter_route, .delay_s = 60e-6 * seconds(i) - (i > 1234 ? 12e-3 : 0))
DISTURBANCE(small_step, .delay_s = i > 1700 ? 0.5e-3 : 0)
DISTURBANCE(step_near_window_end, .delay_s = i > 1440 ? 3e-3 : 0)
DISTURBANCE(step_in_first_window, .delay_s = i > 250 ? -40e-3 : 0)
DISTURBANCE(there_and_back, .delay_s = i > 1100 && i < 2100 ? 25e-3 : 0)
DISTURBANCE(slipping_timestamps, .delay_s = 20e-3 * floor(seconds(i) / 7))
DISTURBANCE(one_early_packet, .delay_s = i == 1234 ? -60e-3 : 0)
DISTURBANCE(clock_set, .delay_s = i > 1234 ? 3600 : 0)
DISTURBANCE(timestamp_jump, .delay_s = i >= 1234 ? -1.5 : 0,
            .flags = i == 1234 ? RTP_ARRIVAL_NEW_ORIGIN : 0)

static struct disturbance varying_size(size_t i, struct random *random) {
    uint32_t ip_bytes = 80 + (uint32_t)(random_bits(random) % 160);
    return (struct disturbance){.delay_s = ip_bytes * 8 / 1e6 + 50e-6 * seconds(i),
                                .ip_bytes = ip_bytes};
}

static void test_nothing_but_the_queue_lifts_delays_off_the_minimum(void **state) {
    (void)state;
    disturb *const cases[] = {fast_clock,          sound_card,      slewed_clock,
                              longer_route,        shorter_route,   small_step,
                              clock_set,           timestamp_jump,  step_near_window_end,
                              there_and_back,      varying_size,    step_in_first_window,
                              slipping_timestamps, one_early_packet};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_within(idle_error(0.2, cases[i]), 0, 0.015);
        assert_within(idle_error(0.7, cases[i]), 0, 0.015);
    }
}

static struct disturbance retimed_talkspurts(size_t i, struct random *random) {
    (void)random;
    struct random spurt = {i / 60};
    return (struct disturbance){.delay_s = 18e-3 * random_uniform(&spurt),
                                .flags = i % 60 == 0 ? RTP_ARRIVAL_TALKSPURT : 0};
}

static void test_talkspurts_may_each_have_their_own_minimum(void **state) {
    (void)state;
    assert_within(idle_error(0.2, retimed_talkspurts), 0, 0.06);
}

// From 20 s on a transfer keeps the buffer full, and one packet in 30 is lost.
static struct disturbance standing_queue(size_t i, struct random *random) {
    if (i < PACKETS / 3)
        return (struct disturbance){0};
    return (struct disturbance){.delay_s = 0.1 + 6e-3 * random_uniform(random),
                                .lost = (int16_t)(i % 30 == 0)};
}

static void test_a_standing_queue_is_not_taken_for_a_new_minimum(void **state) {
    (void)state;
    // Of the 90% that met no other queue, the two thirds in the transfer must not count as idle.
    assert_within(idle_error(0.1, standing_queue), -0.6, 0.02);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_nothing_but_the_queue_lifts_delays_off_the_minimum),
        cmocka_unit_test(test_talkspurts_may_each_have_their_own_minimum),
        cmocka_unit_test(test_a_standing_queue_is_not_taken_for_a_new_minimum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
