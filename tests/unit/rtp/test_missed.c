// A receiver's report, set against the gaps that the probe saw.
#include "rtp/measure/missed.h"
#include "tests/support/near.h"

static void test_numbers_that_the_sender_skipped_leave_the_receivers_loss(void **state) {
    (void)state;
    // Of 1000 numbers the sender skipped 500, and the receiver missed 50 more.
    struct rtp_sequence sequence = {.lowest = 1, .highest = 1000, .skipped = 500};
    struct rtcp_report_block block = {.loss_share = 0.55, .lost = 550, .highest_sequence = 1000};
    struct rtp_missed missed = {0};
    assert_int_equal(rtp_missed_take_report(&missed, &sequence, &block, 1), 0);
    assert_int_equal(block.lost, 50);
    assert_within(block.loss_share, 0.1, 1e-12);
}

static void test_duplicates_that_hide_the_receivers_loss_excuse_nothing(void **state) {
    (void)state;
    struct rtp_sequence sequence = {.lowest = 1, .highest = 1000, .lost = 30, .duplicates = 20};
    struct rtcp_report_block block = {.lost = 10, .highest_sequence = 1000};
    assert_int_equal(rtp_missed_take_report(&(struct rtp_missed){0}, &sequence, &block, 1), 0);
}

static void test_a_gap_that_the_report_does_not_reach_stays_open(void **state) {
    (void)state;
    struct rtp_gap gaps[] = {{100, 5, 0}, {990, 7, 0}};
    struct rtp_sequence sequence = {
        .lowest = 1, .highest = 1000, .lost = 12, .gap_count = 2, .gaps = gaps};
    struct rtcp_report_block block = {.highest_sequence = 980};
    assert_int_equal(rtp_missed_take_report(&(struct rtp_missed){0}, &sequence, &block, 1), 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_numbers_that_the_sender_skipped_leave_the_receivers_loss),
        cmocka_unit_test(test_duplicates_that_hide_the_receivers_loss_excuse_nothing),
        cmocka_unit_test(test_a_gap_that_the_report_does_not_reach_stays_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
