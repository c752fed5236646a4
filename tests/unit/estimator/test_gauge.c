#include "estimator/gauge.h"
#include "tables/lookup.h"
#include "tests/support/near.h"
#include "tests/support/waits.h"

static const double LINK_BPS = 4e6;
static const double FULL_PACKET_S = 1500 * 8 / 4e6;

struct question {
    enum load_method method;
    double link_bps;
    double loss_share;
    const char *table; // NULL for all built-in ones
    double priority_bps;
};

static struct estimate ask(struct question question, struct wait_counts counts) {
    struct table_list tables = {question.table ? table_builtin_named(question.table)
                                               : table_builtins,
                                question.table ? 1 : table_builtin_count};
    struct gauge gauge;
    assert_true(gauge_open(&gauge, question.method, tables));
    struct fit_link link = {{question.link_bps, 0, question.priority_bps},
                            .rtp_bps = 8000,
                            .loss_share = question.loss_share};
    struct estimate estimate = gauge_read(&gauge, &counts, &link).estimate;
    gauge_close(&gauge);
    assert_true(0 <= estimate.low && estimate.low <= estimate.high && estimate.high <= 1);
    return estimate;
}

static struct wait_counts link_at(double load, double noise_s) {
    return waits_counted((struct waits){{5}, load, FULL_PACKET_S, noise_s, 0}, 6);
}

static void assert_reads(struct estimate estimate, double load, double margin) {
    assert_int_equal(estimate.unknown_cause, UNKNOWN_CAUSE_NONE);
    assert_within(estimate.utilization, load, margin);
    assert_true(estimate.low <= load && load <= estimate.high);
}

static void test_the_distribution_gives_the_load_with_or_without_the_rate(void **state) {
    (void)state;
    const double loads[] = {0.1, 0.35, 0.6, 0.85};
    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        struct wait_counts counts = link_at(loads[i], 20e-6);
        struct estimate known = ask((struct question){.link_bps = LINK_BPS}, counts);
        assert_reads(known, loads[i], 0.03);
        assert_true(known.high - known.low < 0.1);
        assert_reads(ask((struct question){.link_bps = NAN}, counts), loads[i], 0.04);
    }
}

static void test_the_jitter_look_up_is_right_on_its_own_table(void **state) {
    (void)state;
    struct question question = {LOAD_METHOD_JITTER, LINK_BPS, 0, "large"};
    const double loads[] = {0.2, 0.5, 0.75};
    for (size_t i = 0; i < COUNT_OF(loads); i++)
        assert_reads(ask(question, link_at(loads[i], 5e-6)), loads[i], 0.05);
}

static void test_the_jitter_interval_allows_for_other_traffic(void **state) {
    (void)state;
    struct estimate estimate =
        ask((struct question){LOAD_METHOD_JITTER, LINK_BPS, 0, NULL}, link_at(0.4, 5e-6));
    assert_true(estimate.utilization > 0.5); // full-size packets jitter more than the default mix
    assert_true(estimate.low <= 0.4);
}

static void test_loss_is_overload_only_beside_a_queue(void **state) {
    (void)state;
    struct question jitter = {LOAD_METHOD_JITTER, LINK_BPS, 0.1, NULL};
    assert_within(ask(jitter, link_at(0.95, 5e-6)).utilization, 1, 0);
    assert_true(ask(jitter, link_at(0.05, 5e-6)).utilization < 0.15);
    struct question distribution = {LOAD_METHOD_DISTRIBUTION, LINK_BPS, 0.1, NULL};
    assert_reads(ask(distribution, link_at(0.3, 20e-6)), 0.3, 0.03);
}

static double full_buffer_s(size_t packet) {
    return 0.08 + 0.06 * sin((double)packet / 50) + 1e-3 * (double)(packet % 3);
}

static void test_a_queue_that_never_empties_is_saturation(void **state) {
    (void)state;
    struct question question = {.link_bps = NAN, .loss_share = 0.02};
    assert_reads(ask(question, pattern_counted(full_buffer_s, 6)), 1, 0.01);
}

static double drifting_timer_s(size_t packet) {
    return fmod(0.43e-3 * (double)packet, 10e-3);
}

static double coarse_timer_s(size_t packet) {
    return 4e-3 * (double)(packet % 2) + 3e-6 * (double)(packet % 7);
}

static void test_an_idle_link_behind_a_noisy_sender_never_reads_as_busy(void **state) {
    (void)state;
    const struct wait_counts noises[] = {link_at(1e-9, 0.3e-3), link_at(1e-9, 5e-3),
                                         pattern_counted(drifting_timer_s, 6),
                                         pattern_counted(coarse_timer_s, 6)};
    const double rates_bps[] = {1e6, 50e6, NAN};
    for (size_t i = 0; i < COUNT_OF(noises); i++) {
        for (size_t j = 0; j < COUNT_OF(rates_bps); j++) {
            struct estimate estimate = ask((struct question){.link_bps = rates_bps[j]}, noises[i]);
            assert_true(estimate.low < 0.02);
            assert_true(estimate.unknown_cause != UNKNOWN_CAUSE_NONE || estimate.utilization < 0.2);
        }
    }
}

// Half the packets are on time and half are late by the same amount, at random.
static double two_moods_s(size_t packet) {
    struct random random = {packet};
    return (random_uniform(&random) < 0.5 ? 4e-3 : 0) + random_exponential(&random, 20e-6);
}

static void test_delays_that_no_queue_makes_give_a_wide_interval(void **state) {
    (void)state;
    const double rates_bps[] = {2e6, 10e6, NAN};
    for (size_t i = 0; i < COUNT_OF(rates_bps); i++) {
        struct question question = {.link_bps = rates_bps[i]};
        assert_true(ask(question, pattern_counted(two_moods_s, 6)).low < 0.1);
    }
}

static void test_the_table_decides_what_noise_buries(void **state) {
    (void)state;
    struct wait_counts counts = link_at(0.6, 1e-3);
    struct estimate right = ask((struct question){.link_bps = LINK_BPS, .table = "large"}, counts);
    assert_within(right.utilization, 0.6, 0.05);
    struct estimate wrong = ask((struct question){.link_bps = LINK_BPS, .table = "small"}, counts);
    assert_true(fabs(wrong.utilization - 0.6) > 0.1);
}

// Served first, a call finds the link busy as often as ever, and waits for the rest of one packet.
static double behind_one_packet_s(size_t packet) {
    struct random random = {packet};
    double wait_s = random_uniform(&random) < 0.9 ? FULL_PACKET_S * random_uniform(&random) : 0;
    return wait_s + random_exponential(&random, 20e-6);
}

static void test_a_priority_class_shows_the_whole_links_load(void **state) {
    (void)state;
    struct wait_counts counts = pattern_counted(behind_one_packet_s, 6);
    assert_reads(ask((struct question){.link_bps = LINK_BPS, .priority_bps = 1e6}, counts), 0.9,
                 0.03);
    assert_reads(ask((struct question){.link_bps = LINK_BPS}, counts), 0.9, 0.03);
}

static double over_two_hops_s(size_t packet) {
    static struct waits slow = {{8}, 0.4, 1500 * 8 / 4e6, 20e-6};
    static struct waits fast = {{9}, 0.35, 1500 * 8 / 40e6, 0};
    (void)packet;
    return waits_next_s(&slow) + waits_next_s(&fast);
}

// Only 0.6 * 0.65 of the packets wait at neither.
static void test_of_two_hops_the_slower_is_read(void **state) {
    (void)state;
    assert_reads(ask((struct question){.link_bps = LINK_BPS}, pattern_counted(over_two_hops_s, 6)),
                 0.4, 0.04);
}

static void test_what_is_missing_is_named(void **state) {
    (void)state;
    assert_int_equal(
        ask((struct question){.link_bps = LINK_BPS}, (struct wait_counts){0}).unknown_cause,
        UNKNOWN_CAUSE_FEW_SAMPLES);
    assert_int_equal(
        ask((struct question){LOAD_METHOD_JITTER, NAN, 0, NULL}, link_at(0.5, 1e-5)).unknown_cause,
        UNKNOWN_CAUSE_NO_LINK_RATE);
}

static void test_no_law_is_left_out_for_lack_of_room(void **state) {
    (void)state;
    struct wait_laws laws;
    bottleneck_list_laws(&(struct bottleneck){NAN},
                         (struct table_list){table_builtins, table_builtin_count}, &laws);
    assert_true(laws.count < MOST_WAIT_LAWS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_no_law_is_left_out_for_lack_of_room),
        cmocka_unit_test(test_the_distribution_gives_the_load_with_or_without_the_rate),
        cmocka_unit_test(test_the_jitter_look_up_is_right_on_its_own_table),
        cmocka_unit_test(test_the_jitter_interval_allows_for_other_traffic),
        cmocka_unit_test(test_loss_is_overload_only_beside_a_queue),
        cmocka_unit_test(test_a_queue_that_never_empties_is_saturation),
        cmocka_unit_test(test_an_idle_link_behind_a_noisy_sender_never_reads_as_busy),
        cmocka_unit_test(test_delays_that_no_queue_makes_give_a_wide_interval),
        cmocka_unit_test(test_the_table_decides_what_noise_buries),
        cmocka_unit_test(test_a_priority_class_shows_the_whole_links_load),
        cmocka_unit_test(test_of_two_hops_the_slower_is_read),
        cmocka_unit_test(test_what_is_missing_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
