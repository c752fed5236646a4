#include "estimator/estimate.h"
#include "tests/support/near.h"

static struct estimate sure(double utilization) {
    return (struct estimate){utilization, utilization - 0.02, utilization, LOAD_METHOD_DISTRIBUTION,
                             UNKNOWN_CAUSE_NONE};
}

static struct estimate mean_of(struct estimate first, double first_s, struct estimate second,
                               double second_s) {
    struct estimate_sum sum = {0};
    estimate_sum_add(&sum, first, first_s);
    estimate_sum_add(&sum, second, second_s);
    return estimate_sum_mean(&sum);
}

static void test_time_without_a_figure_widens_the_interval_and_leaves_the_figure(void **state) {
    (void)state;
    struct estimate unknown = estimate_unknown(LOAD_METHOD_DISTRIBUTION, UNKNOWN_CAUSE_NO_FIT);
    struct estimate mean = mean_of(sure(1), 45, unknown, 15);
    assert_int_equal(mean.unknown_cause, UNKNOWN_CAUSE_NONE);
    assert_within(mean.utilization, 1, 1e-12);
    assert_within(mean.low, 0.75 * 0.98, 1e-12);
    assert_int_equal(mean_of(sure(1), 15, unknown, 45).unknown_cause, UNKNOWN_CAUSE_NO_FIT);
}

static void test_such_time_still_counts_within_its_own_interval(void **state) {
    (void)state;
    struct estimate busy = {0.8, 0.6, 1, LOAD_METHOD_DISTRIBUTION, UNKNOWN_CAUSE_SENDER_NOISE};
    assert_within(mean_of(sure(0.2), 45, busy, 15).utilization, 0.75 * 0.2 + 0.25 * 0.6, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_time_without_a_figure_widens_the_interval_and_leaves_the_figure),
        cmocka_unit_test(test_such_time_still_counts_within_its_own_interval),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
