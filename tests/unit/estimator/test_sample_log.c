#include "base/random.h"
#include "estimator/sender/sample_log.h"
#include "tests/support/near.h"

#include <stdlib.h>

#define START_NS (1700000000 * NS_PER_S)

static struct rtp_arrival arrivals[DELAY_SEGMENT_SAMPLES];

// A segment of packets, of which this share come after a pause or in another size.
static void draw_arrivals(double odd_share) {
    struct random random = {7};
    int64_t sent_ns = START_NS;
    for (size_t i = 0; i < DELAY_SEGMENT_SAMPLES; i++) {
        bool odd = random_uniform(&random) < odd_share;
        sent_ns += 10 * NS_PER_MS + (odd && i % 2 ? llround(random_exponential(&random, 5e6)) : 0);
        int64_t transit_ns = 77 * NS_PER_S + llround(random_exponential(&random, 3e6));
        arrivals[i] = (struct rtp_arrival){NULL, sent_ns + transit_ns, transit_ns,
                                           odd && i % 2 == 0 ? 300 + (uint32_t)i : 200};
    }
}

// The entries are on the heap and of the least size, so that a sanitizer sees any overrun.
static struct sample_log log_arrivals(void) {
    struct sample_log log = {malloc(LOG_SHORT_ENTRIES * sizeof *log.entries)};
    sample_log_restart(&log, arrivals);
    for (size_t i = 0; i < DELAY_SEGMENT_SAMPLES; i++) {
        if (sample_log_is_too_short(&log)) {
            union log_entry *before = log.entries;
            sample_log_lengthen(&log, malloc(LOG_LONG_ENTRIES * sizeof *before));
            free(before);
        }
        assert_true(sample_log_takes(&log, &arrivals[i]));
        sample_log_record(&log, &arrivals[i], i % 251)->weight = (uint8_t)i;
    }
    return log;
}

static void assert_holds_from(const struct sample_log *log, size_t first) {
    struct delay_sample samples[DELAY_SEGMENT_SAMPLES];
    assert_int_equal(log->count, DELAY_SEGMENT_SAMPLES - first);
    sample_log_read(log, samples);
    for (size_t i = first; i < DELAY_SEGMENT_SAMPLES; i++) {
        struct delay_sample sample = samples[i - first];
        assert_true(fabs(sample.time_s - ns_to_s(arrivals[i].time_ns - sample_log_origin_ns(log))) <
                    2e-6);
        assert_true(fabs(sample.transit_s -
                         ns_to_s(arrivals[i].transit_ns - log->origin_transit_ns)) < 10e-9);
        assert_int_equal(sample.ip_bytes, arrivals[i].ip_bytes);
        assert_int_equal(sample.flags, i % 251);
        assert_int_equal(sample.weight, i % 256);
    }
}

static void test_samples_come_back_whatever_is_dropped_before_them(void **state) {
    (void)state;
    static const double odd_shares[] = {0, 0.01, 0.3, 1};
    for (size_t i = 0; i < 4; i++) {
        draw_arrivals(odd_shares[i]);
        struct sample_log log = log_arrivals();
        assert_true(sample_log_is_full(&log));
        assert_int_equal(log.is_long, odd_shares[i] > 0.1);
        for (size_t first = 0, more = 1; first < DELAY_SEGMENT_SAMPLES / 2; first += more++) {
            assert_holds_from(&log, first);
            sample_log_drop(&log, more);
        }
        free(log.entries);
    }
}

static void test_a_packet_sent_right_after_the_last_is_left_out(void **state) {
    (void)state;
    draw_arrivals(0);
    struct sample_log log = log_arrivals();
    sample_log_drop(&log, log.count);
    struct rtp_arrival next = arrivals[DELAY_SEGMENT_SAMPLES - 1];
    next.time_ns += 7 * NS_PER_MS;
    assert_null(sample_log_record(&log, &next, 0));
    next.time_ns += NS_PER_MS;
    assert_non_null(sample_log_record(&log, &next, 0));
    next.transit_ns += 5 * NS_PER_S;
    assert_false(sample_log_takes(&log, &next));
    free(log.entries);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_samples_come_back_whatever_is_dropped_before_them),
        cmocka_unit_test(test_a_packet_sent_right_after_the_last_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
