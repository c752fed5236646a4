// What the tracker tells the estimator about each packet.
#include "tests/support/near.h"
#include "tests/support/rig.h"

#include <math.h>

enum {
    ORIGIN = RTP_ARRIVAL_TIMED | RTP_ARRIVAL_NEW_ORIGIN
};

static unsigned flags_of(const struct rig *rig, size_t index) {
    assert_true(index < rig->arrival_count);
    return rig->arrivals[index].flags & ~(unsigned)RTP_ARRIVAL_SEEN_AS_OTHER;
}

static size_t count_with(const struct rig *rig, unsigned flag) {
    size_t count = 0;
    for (size_t i = 0; i < rig->arrival_count; i++)
        count += (rig->arrivals[i].flags & flag) != 0;
    return count;
}

static void send_paced(struct rig *rig, uint8_t payload_type, uint32_t count, uint32_t ticks,
                       int64_t interval_ns) {
    for (uint32_t i = 0; i < count; i++) {
        uint32_t n = (uint32_t)rtp_tracker_counters(rig->tracker)->rtp_packets +
                     (uint32_t)rtp_tracker_counters(rig->tracker)->unconfirmed_packets;
        rig_send_rtp(rig, (struct rig_packet){1, n, n * ticks, payload_type, false, 0});
        rig->time_ns += interval_ns;
    }
}

static void test_transit_is_the_delay_from_the_first_packet_on(void **state) {
    struct rig *rig = *state;
    for (uint32_t n = 0; n < 200; n++) {
        rig->time_ns = RIG_START_NS + n * (20 * NS_PER_MS) + n % 7 * NS_PER_MS;
        rig_send_rtp(rig, (struct rig_packet){1, n, n * 960, 111, false, 0});
    }
    assert_int_equal(rig->arrival_count, 200);
    assert_int_equal(count_with(rig, RTP_ARRIVAL_SEEN_AS_OTHER), rig->other_count);
    for (uint32_t n = 0; n < 200; n++) {
        const struct rtp_arrival *arrival = &rig->arrivals[n];
        assert_ptr_equal(arrival->owner, rig);
        assert_int_equal(arrival->ip_bytes, RIG_IP_BYTES);
        assert_int_equal(flags_of(rig, n), n == 0 ? ORIGIN : RTP_ARRIVAL_TIMED);
        assert_within(arrival->transit_ns - rig->arrivals[0].transit_ns, n % 7 * NS_PER_MS, 1);
    }
}

static void test_loss_is_booked_and_taken_back(void **state) {
    struct rig *rig = *state;
    rig_send_speech(rig, 1, 0, 10);
    rig_send_speech(rig, 1, 13, 1);
    rig_send_speech(rig, 1, 11, 1);
    rig_send_speech(rig, 1, 11, 1);
    assert_int_equal(rig->arrivals[10].lost_change, 3);
    assert_int_equal(rig->arrivals[11].lost_change, -1);
    assert_int_equal(rig->arrivals[12].lost_change, 0);
    assert_int_equal(flags_of(rig, 12), RTP_ARRIVAL_DUPLICATE);
}

static void test_noise_events_silence_and_jumps_are_marked(void **state) {
    struct rig *rig = *state;
    rig_send_speech(rig, 1, 0, 10);
    rig_send_rtp(rig, (struct rig_packet){1, 10, 1600, 13, false, 1});
    rig->time_ns += NS_PER_S;
    rig_send_rtp(rig, (struct rig_packet){1, 11, 9600, 0, false, 0});
    rig_send_rtp(rig, (struct rig_packet){1, 12, 9700, 101, true, 4});
    rig_send_rtp(rig, (struct rig_packet){1, 13, 999999, 0, false, 0});
    assert_int_equal(flags_of(rig, 10) & RTP_ARRIVAL_TIMED, 0);
    assert_int_equal(flags_of(rig, 11), RTP_ARRIVAL_TIMED | RTP_ARRIVAL_TALKSPURT);
    assert_int_equal(flags_of(rig, 12), 0);
    assert_int_equal(flags_of(rig, 13), ORIGIN);
}

static void test_video_is_timed_once_a_frame(void **state) {
    struct rig *rig = *state;
    for (uint32_t n = 0; n < 100; n++, rig->time_ns += 8 * NS_PER_MS)
        rig_send_rtp(rig, (struct rig_packet){1, n, n / 5 * 3600, 34, n % 5 == 4, 1200});
    assert_int_equal(count_with(rig, RTP_ARRIVAL_VIDEO), 100);
    assert_int_equal(count_with(rig, RTP_ARRIVAL_TIMED), 20);
}

static void test_a_wrong_clock_rate_gives_no_delays(void **state) {
    struct rig *rig = *state;
    send_paced(rig, 9, 500, 320, 20 * NS_PER_MS);
    assert_int_equal(rig->arrival_count, 500);
    assert_in_range(count_with(rig, RTP_ARRIVAL_TIMED), 0, 1);
}

static void test_a_growing_queue_is_not_a_wrong_clock_rate(void **state) {
    struct rig *rig = *state;
    send_paced(rig, 0, 500, 160, 22 * NS_PER_MS);
    assert_int_equal(count_with(rig, RTP_ARRIVAL_TIMED), 500);
    assert_int_equal(rig->arrivals[499].transit_ns, 499 * (2 * NS_PER_MS));
}

static void test_packets_without_a_clock_wait_only_so_long(void **state) {
    struct rig *rig = *state;
    send_paced(rig, 96, 350, 777, 20 * NS_PER_MS);
    assert_int_equal(rig->arrival_count, 350);
    assert_int_equal(count_with(rig, RTP_ARRIVAL_TIMED), 0);
}

static void test_a_rate_that_shows_late_starts_at_an_origin(void **state) {
    struct rig *rig = *state;
    send_paced(rig, 96, 300, 960, 27 * NS_PER_MS);
    send_paced(rig, 96, 1200, 960, 20 * NS_PER_MS);
    assert_int_equal(rig->arrival_count, 1500);
    size_t untimed = 1500 - count_with(rig, RTP_ARRIVAL_TIMED);
    assert_in_range(untimed, 300, 1100);
    assert_int_equal(flags_of(rig, untimed), ORIGIN);
}

static void test_held_packets_come_out_when_their_stream_falls_silent(void **state) {
    struct rig *rig = *state;
    send_paced(rig, 96, 10, 777, 20 * NS_PER_MS);
    assert_int_equal(rig->arrival_count, 0);
    rig_wait(rig, 8 * NS_PER_S);
    assert_int_equal(rig->arrival_count, 10);
    assert_int_equal(rig->ended, 0);
}

static void test_a_report_on_an_unseen_stream_borrows_the_reporters_clock(void **state) {
    struct rig *rig = *state;
    // From SSRC 1, on SSRC 9: a quarter lost, and 80 ticks of jitter.
    uint8_t report[32 + 14] = {0x81, 201, 0, 7, [7] = 1, [11] = 9, [12] = 64, [23] = 80};
    rig_send_speech(rig, 1, 0, 10);
    rig_send_bytes(rig, 1, false, bytes_of(report, 32));
    assert_int_equal(rig->far_count, 1);
    assert_within(rig->far.jitter_s, 0.01, 1e-7);
    assert_within(rig->far.packet_interval_s, 0.02, 1e-7);
    assert_within(rig->far.loss_share, 0.25, 0);

    rig_send_bytes(rig, 2, false, bytes_of(report, 32));
    assert_true(isnan(rig->far.jitter_s));
    // With SRTCP's trailer, the block would be ciphertext.
    rig_send_bytes(rig, 1, false, bytes_of(report, sizeof report));
    assert_int_equal(rig->far_count, 2);
}

static void test_reports_on_several_or_faster_unseen_streams_get_no_clock(void **state) {
    struct rig *rig = *state;
    uint8_t both[56] = {0x82, 201, 0, 13, [7] = 1, [11] = 9, [23] = 8, [35] = 10, [47] = 90};
    rig_send_speech(rig, 1, 0, 50);
    rig_send_bytes(rig, 1, false, bytes_of(both, sizeof both));
    assert_int_equal(rig->far_count, 2);
    assert_true(isnan(rig->far.jitter_s));

    // In the one second between two reports, the speech has 50 packets and the video 200.
    uint8_t one[32] = {0x81, 201, 0, 7, [7] = 2, [11] = 9, [23] = 90};
    const struct {
        uint8_t ssrc;
        uint8_t highest;
        bool timed;
    } reports[] = {{9, 0, true}, {9, 50, true}, {9, 250, false}, {10, 250, false}, {9, 250, false}};
    for (uint32_t i = 0; i < sizeof reports / sizeof *reports; i++) {
        rig_send_speech(rig, 2, 50 * i, 50);
        one[11] = reports[i].ssrc;
        one[19] = reports[i].highest;
        rig_send_bytes(rig, 2, false, bytes_of(one, sizeof one));
        assert_int_equal(!isnan(rig->far.jitter_s), reports[i].timed);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(test_transit_is_the_delay_from_the_first_packet_on,
                                        rig_set_up, rig_tear_down),
        cmocka_unit_test_setup_teardown(test_loss_is_booked_and_taken_back, rig_set_up,
                                        rig_tear_down),
        cmocka_unit_test_setup_teardown(test_noise_events_silence_and_jumps_are_marked, rig_set_up,
                                        rig_tear_down),
        cmocka_unit_test_setup_teardown(test_video_is_timed_once_a_frame, rig_set_up,
                                        rig_tear_down),
        cmocka_unit_test_setup_teardown(test_a_wrong_clock_rate_gives_no_delays, rig_set_up,
                                        rig_tear_down),
        cmocka_unit_test_setup_teardown(test_a_growing_queue_is_not_a_wrong_clock_rate, rig_set_up,
                                        rig_tear_down),
        cmocka_unit_test_setup_teardown(test_a_rate_that_shows_late_starts_at_an_origin, rig_set_up,
                                        rig_tear_down),
        cmocka_unit_test_setup_teardown(test_held_packets_come_out_when_their_stream_falls_silent,
                                        rig_set_up, rig_tear_down),
        cmocka_unit_test_setup_teardown(test_packets_without_a_clock_wait_only_so_long, rig_set_up,
                                        rig_tear_down),
        cmocka_unit_test_setup_teardown(
            test_a_report_on_an_unseen_stream_borrows_the_reporters_clock, rig_set_up,
            rig_tear_down),
        cmocka_unit_test_setup_teardown(
            test_reports_on_several_or_faster_unseen_streams_get_no_clock, rig_set_up,
            rig_tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
