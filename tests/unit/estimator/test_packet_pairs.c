#include "estimator/path/packet_pairs.h"
#include "tests/support/near.h"

enum {
    BYTES = 250,
    PERIOD_NS = 20000000,
    ONE_PACKET_AT_2M_NS = 1000000,
};

static struct pair_rate rate_of(const int64_t *gaps_ns, size_t streams) {
    struct packet_pairs pairs = {0};
    for (size_t i = 0; i < 500 * streams; i++)
        packet_pairs_note(&pairs, gaps_ns[i % streams], BYTES);
    packet_pairs_note(&pairs, 10, BYTES); // a fluke
    return packet_pairs_read(&pairs, streams);
}

static void test_packets_back_to_back_give_the_rate(void **state) {
    (void)state;
    const int64_t gaps_ns[] = {ONE_PACKET_AT_2M_NS, 3100000, ONE_PACKET_AT_2M_NS, 1900000,
                               ONE_PACKET_AT_2M_NS, 7000000, ONE_PACKET_AT_2M_NS, 4000000};
    struct pair_rate reading = rate_of(gaps_ns, COUNT_OF(gaps_ns));
    assert_true(reading.peak_is_the_link);
    assert_near(reading.peak_bps, 2e6, 0.05);
    assert_true(reading.least_bps <= 2e6 && reading.least_bps > 1.8e6);
}

static void test_calls_that_keep_their_distance_give_only_a_bound(void **state) {
    (void)state;
    const int64_t two_calls_ns[] = {3000000, PERIOD_NS - 3000000};
    struct pair_rate reading = rate_of(two_calls_ns, 2);
    assert_false(reading.peak_is_the_link);
    assert_near(reading.least_bps, 8 * BYTES / 3e-3, 0.1);

    const int64_t evenly_paced_ns[] = {4000000, 4000000, 4000000, 4000000, 4000000};
    reading = rate_of(evenly_paced_ns, COUNT_OF(evenly_paced_ns));
    assert_true(reading.peak_is_crowded);
    assert_false(reading.peak_is_the_link);
}

static void test_a_lesser_peak_does_not_hide_the_links(void **state) {
    (void)state;
    const int64_t gaps_ns[] = {1020000, 1020000, 1020000, 1020000, 1330000, 1330000, 13000000};
    assert_near(rate_of(gaps_ns, COUNT_OF(gaps_ns)).peak_bps, 8 * BYTES / 1.02e-3, 0.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_packets_back_to_back_give_the_rate),
        cmocka_unit_test(test_a_lesser_peak_does_not_hide_the_links),
        cmocka_unit_test(test_calls_that_keep_their_distance_give_only_a_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
