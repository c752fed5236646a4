#include "estimator/path/quiet_streams.h"
#include "tests/support/near.h"
#include "tests/support/waits.h"

static const double NO_LOAD = 1e-9;

static void test_a_delay_falls_between_its_bins_edges(void **state) {
    (void)state;
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        assert_int_equal(delay_bin_of((float)(1.001 * delay_bin_start_s(bin))), bin);
        assert_int_equal(delay_bin_of((float)(0.999 * delay_bin_end_s(bin))), bin);
    }
    assert_int_equal(delay_bin_of(1e30F), DELAY_BINS - 1);
}

static void test_exponential_noise_has_its_closed_forms(void **state) {
    (void)state;
    struct wait_counts noise = waits_counted((struct waits){{1}, NO_LOAD, 1, 1e-3, 0}, 40);
    assert_near(waits_quantile_s(&noise, 0.5), 1e-3 * M_LN2, 0.03);
    assert_near(waits_share_below(&noise, 1e-3), 1 - exp(-1), 0.02);
    assert_near(waits_jitter_s(&noise), 1e-3, 0.03); // E|X - Y| is the mean
    assert_near(waits_lag_ratio(&noise, DELAY_BINS), 1, 0.04);
    assert_near(waits_streams(&noise), 1, 1e-6);
    assert_false(waits_are_periodic(&noise));
}

static double neighbours_s(size_t packet) {
    return 0.7e-3 * (double)(packet / 40 % 3) + 5e-6 * (double)(packet % 4);
}

static void test_only_waits_that_hold_still_are_periodic(void **state) {
    (void)state;
    struct wait_counts calls = pattern_counted(neighbours_s, 2);
    assert_true(waits_are_periodic(&calls));
    const double services_s[] = {0.1e-3, 1e-3, 6e-3};
    for (size_t i = 0; i < COUNT_OF(services_s); i++) {
        struct wait_counts data =
            waits_counted((struct waits){{2}, 0.9, services_s[i], 1e-5, 0}, 4);
        assert_false(waits_are_periodic(&data));
    }
}

static void test_noisy_streams_and_video_give_way_to_a_quiet_one(void **state) {
    (void)state;
    struct wait_counts quiet = waits_counted((struct waits){{3}, 0.4, 6e-3, 20e-6, 0}, 1);
    struct wait_counts noisy = waits_counted((struct waits){{4}, 0.4, 6e-3, 3e-3, 0}, 1);
    struct stream_waits streams[] = {
        {&noisy, false}, {&quiet, false}, {&quiet, false}, {&quiet, true}};
    double trusts[COUNT_OF(streams)];
    struct wait_counts sum;
    quiet_streams_combine(streams, COUNT_OF(streams), trusts, &sum);
    assert_within(sum.samples, 2 * quiet.samples, 1);
    assert_within(waits_share_below(&sum, 200e-6), 0.6, 0.06);

    quiet_streams_combine(streams + 3, 1, trusts, &sum);
    assert_within(sum.samples, quiet.samples, 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_delay_falls_between_its_bins_edges),
        cmocka_unit_test(test_exponential_noise_has_its_closed_forms),
        cmocka_unit_test(test_only_waits_that_hold_still_are_periodic),
        cmocka_unit_test(test_noisy_streams_and_video_give_way_to_a_quiet_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
