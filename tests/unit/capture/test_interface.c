// libpcap's counters of drops.
#include "capture/interface.h"
#include "tests/support/near.h"

static void test_counters_that_wrap_or_are_reset_give_no_huge_count(void **state) {
    (void)state;
    struct drop_counters before = {UINT32_MAX - 1, 500};
    assert_int_equal(drops_between(before, (struct drop_counters){3, 507}), 5 + 7);
    assert_int_equal(drops_between(before, (struct drop_counters){3, 0}), 5);
    // libpcap counts from the card's value at the start, so a reset takes it below zero.
    assert_int_equal(drops_between(before, (struct drop_counters){UINT32_MAX, UINT32_MAX - 9}), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_counters_that_wrap_or_are_reset_give_no_huge_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
