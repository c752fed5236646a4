#include "base/time.h"
#include "estimator/path/steady_calls.h"
#include "estimator/sender/probe.h"
#include "tests/support/near.h"
#include "tests/support/waits.h"

enum {
    PACKETS = 1500,
    IP_BYTES = WAITS_IP_BYTES,
};

static const double S_PER_BYTE = 8 / 2e6;
static const double PACKET_S = (IP_BYTES + 18) * S_PER_BYTE;
static const float ALONE_S = 20e-3F;

typedef double lift_s(double time_s);

// The steps in 30 s of a drifting stream, beside data of this load.
static const struct probe_findings *watch_beside(double load, lift_s *lift, float gap_s) {
    struct probe probe = waits_open_probe(8 / S_PER_BYTE);
    struct waits waits = {{5}, load, 6e-3, 10e-6, 0};
    for (size_t i = 0; i < PACKETS; i++) {
        double time_s = WAITS_GAP_S * (double)i;
        double delay_s = waits_next_s(&waits) + 70e-6 * time_s + lift(time_s);
        waits_send(&probe, i, delay_s, (struct rtp_arrival){0})->flags |=
            delay_sample_number_flags(delay_bin_of(gap_s));
    }
    return waits_close_probe(&probe)->findings;
}

static const struct probe_findings *watch(lift_s *lift, float gap_s) {
    return watch_beside(0.4, lift, gap_s);
}

static double passed_and_passing(double time_s) {
    return time_s > 9.8 && time_s < 22 ? PACKET_S : 0;
}

static double bend(double time_s) {
    return 180e-6 * fmax(0, time_s - 14.2);
}

static double talkspurts(double time_s) {
    return fmod(time_s, 5) < 2 ? PACKET_S : 0;
}

static void test_steps_are_found_with_their_time_and_height(void **state) {
    (void)state;
    const struct probe_findings *found = watch(passed_and_passing, ALONE_S);
    const double times_s[] = {1009.8, 1022};
    assert_int_equal(found->shift_count, COUNT_OF(times_s));
    for (size_t i = 0; i < COUNT_OF(times_s); i++) {
        assert_within(ns_to_s(found->shifts[i].time_ns), times_s[i], 1);
        assert_within(found->shifts[i].height_s, PACKET_S, 30e-6);
    }
}

static void test_bends_talkspurts_and_captured_calls_make_none(void **state) {
    (void)state;
    assert_int_equal(watch(bend, ALONE_S)->shift_count, 0);
    assert_int_equal(watch(talkspurts, ALONE_S)->shift_count, 0);
    assert_int_equal(watch(passed_and_passing, (float)PACKET_S)->shift_count, 0);
}

// Passed by a faster clock, which then draws away.
static double passed_and_left(double time_s) {
    return time_s > 12 ? fmax(0, PACKET_S - 180e-6 * (time_s - 12)) : 0;
}

static void test_a_wait_that_drifts_away_again_is_a_step_too(void **state) {
    (void)state;
    const struct probe_findings *found = watch_beside(1e-9, passed_and_left, ALONE_S);
    assert_int_equal(found->shift_count, 1);
    assert_within(found->shifts[0].height_s, PACKET_S, 30e-6);
    assert_int_equal(watch_beside(1e-9, talkspurts, ALONE_S)->shift_count, 0);
}

static bool suspects(double height_s, double second_step_s, double link_s_per_byte) {
    struct steady_calls calls = {0};
    struct probe_shift step = {0, (float)height_s, IP_BYTES};
    steady_calls_note(&calls, &step, link_s_per_byte);
    step.time_ns = llround(second_step_s * 1e9);
    steady_calls_note(&calls, &step, link_s_per_byte);
    return steady_calls_close_window(&calls, step.time_ns, 10);
}

static void test_one_step_counts_only_if_it_is_a_packet_long(void **state) {
    (void)state;
    const double g729_s = 78 * S_PER_BYTE;
    assert_true(suspects(PACKET_S, 0, S_PER_BYTE));
    assert_false(suspects(PACKET_S, 1, 0));
    assert_false(suspects(g729_s, 1, S_PER_BYTE));
    assert_true(suspects(g729_s, 40, S_PER_BYTE));
    assert_true(suspects(PACKET_S, 40, 0));
    assert_false(suspects(PACKET_S, 600, 0));
}

static void test_timer_ticks_and_tall_steps_never_count(void **state) {
    (void)state;
    assert_false(suspects(1e-3, 40, S_PER_BYTE));
    assert_false(suspects(4e-3, 40, 0));
    assert_false(suspects(7.3e-3, 40, S_PER_BYTE));
    assert_false(suspects(7.3e-3, 40, 0));
}

static void test_suspicion_reaches_three_minutes_either_way(void **state) {
    (void)state;
    struct steady_calls calls = {0};
    struct probe_shift step = {595 * NS_PER_S, (float)PACKET_S, IP_BYTES};
    for (int64_t end_s = 10; end_s <= 1200; end_s += 10) {
        if (end_s == 600)
            steady_calls_note(&calls, &step, S_PER_BYTE);
        assert_int_equal(steady_calls_close_window(&calls, end_s * NS_PER_S, 10),
                         end_s >= 600 && end_s <= 780);
    }
    assert_within(calls.suspected_s, 2 * 180, 10);
}

static void test_only_a_figure_with_room_above_it_is_withdrawn(void **state) {
    (void)state;
    struct estimate light = {0.3, 0.25, 0.4, LOAD_METHOD_DISTRIBUTION, UNKNOWN_CAUSE_NONE};
    struct estimate heavy = {0.9, 0.85, 0.95, LOAD_METHOD_DISTRIBUTION, UNKNOWN_CAUSE_NONE};
    assert_int_equal(steady_calls_widen(light, 1).unknown_cause, UNKNOWN_CAUSE_STEADY_CALLS);
    assert_within(steady_calls_widen(light, 1).high, 1, 1e-12);
    assert_int_equal(steady_calls_widen(light, 0.1).unknown_cause, UNKNOWN_CAUSE_NONE);
    assert_within(steady_calls_widen(light, 0.1).high, 0.1 * 1 + 0.9 * 0.4, 1e-12);
    assert_int_equal(steady_calls_widen(heavy, 1).unknown_cause, UNKNOWN_CAUSE_NONE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_steps_are_found_with_their_time_and_height),
        cmocka_unit_test(test_bends_talkspurts_and_captured_calls_make_none),
        cmocka_unit_test(test_a_wait_that_drifts_away_again_is_a_step_too),
        cmocka_unit_test(test_one_step_counts_only_if_it_is_a_packet_long),
        cmocka_unit_test(test_timer_ticks_and_tall_steps_never_count),
        cmocka_unit_test(test_suspicion_reaches_three_minutes_either_way),
        cmocka_unit_test(test_only_a_figure_with_room_above_it_is_withdrawn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
