// libpcap's counters of drops, and its warnings.
#include "capture/interface.h"
#include "tests/support/near.h"

#include <pcap.h>

// It takes the place of libpcap's, for a warning that has a status and no text.
int pcap_activate(pcap_t *handle) {
    (void)handle;
    return PCAP_WARNING_PROMISC_NOTSUP;
}

static void test_a_warning_on_activating_is_kept_for_the_user(void **state) {
    (void)state;
    struct interface interface;
    struct capture_statistics statistics = {0};
    interface_open(&interface, "lo", NULL, &statistics, &(struct error){0});
    interface_close(&interface);
    assert_int_equal(statistics.warning_count, 1);
    assert_non_null(strstr(statistics.warnings[0].message, "capturing on lo: "));
    assert_non_null(strstr(statistics.warnings[0].message, "promiscuous"));
}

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
        cmocka_unit_test(test_a_warning_on_activating_is_kept_for_the_user),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
