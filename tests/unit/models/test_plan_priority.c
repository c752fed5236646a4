#include "models/plan/plan.h"

#include "tests/support/simulated.h"

static bool meets(struct traffic traffic, double calls, struct plan_targets targets) {
    traffic.calls = (size_t)ceil(calls);
    struct simulation_result truth = simulated((struct simulation){
        .duration_s = 900, .traffic = traffic, .hold_s = 3, .late_s = targets.max_delay_s});
    return truth.loss <= targets.max_loss && truth.late_share <= PLAN_LATE_SHARE;
}

static void test_steady_calls_fill_their_class_whatever_the_data(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(2e6, 0, "g711", false);
    traffic.priority_bps = 666e3;
    traffic.data = data_of(3e6, 1500);
    struct plan plan = most_calls(traffic, (struct plan_targets){0.01, 0.05, 1});
    assert_int_equal(plan.point.calls, 7);
    assert_int_equal(plan.limit, PLAN_LIMIT_RATE);
    assert_within(plan.point.utilization, 1, 0);
    assert_int_equal(most_calls(traffic, (struct plan_targets){0.01, 0.05, 0.8}).point.calls, 6);
}

// A packet of 1500 bytes takes 12 ms, so a third of those that meet one wait over 8 ms.
static void test_no_call_fits_behind_a_packet_longer_than_the_target(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(1e6, 0, "g711", false);
    traffic.priority_bps = 5e5;
    traffic.data = data_of(3e5, 1500);
    struct plan plan = most_calls(traffic, (struct plan_targets){0.01, 0.008, 1});
    assert_int_equal(plan.point.calls, 0);
    assert_int_equal(plan.limit, PLAN_LIMIT_DELAY);
}

static void test_plans_hold_in_the_simulator_and_waste_little(void **state) {
    (void)state;
    const struct {
        bool silence;
        double priority_bps, data_bps, max_delay_s;
        enum plan_limit limit;
    } cases[] = {{true, 7e5, 2e6, 0.05, PLAN_LIMIT_LOSS},
                 {false, 1.9e6, 2e6, 0.009, PLAN_LIMIT_DELAY},
                 {true, 2e6, 2e5, 0.010, PLAN_LIMIT_DELAY}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct traffic traffic = traffic_of(2e6, 0, "g711", cases[i].silence);
        const struct plan_targets targets = {0.01, cases[i].max_delay_s, 1};
        traffic.buffer = (struct buffer){100, BUFFER_PACKETS};
        traffic.priority_bps = cases[i].priority_bps;
        traffic.data = data_of(cases[i].data_bps, 1500);
        struct plan plan = most_calls(traffic, targets);
        assert_int_equal(plan.limit, cases[i].limit);
        assert_true(meets(traffic, (double)plan.point.calls, targets));
        assert_false(meets(traffic, 1.25 * (double)plan.point.calls + 1, targets));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_steady_calls_fill_their_class_whatever_the_data),
        cmocka_unit_test(test_no_call_fits_behind_a_packet_longer_than_the_target),
        cmocka_unit_test(test_plans_hold_in_the_simulator_and_waste_little),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
