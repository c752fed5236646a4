#include "estimator/admission/admission.h"
#include "estimator/bottleneck/calls_loss.h"
#include "estimator/bottleneck/forecast.h"
#include "tables/lookup.h"
#include "tests/support/near.h"

static const struct admission_policy POLICY = {0.8, 0.01, 0.05, NAN};

// A call takes a tenth of this link.
static struct path_condition condition_of(double utilization, double low, double high) {
    return (struct path_condition){
        .load = {utilization, low, high, LOAD_METHOD_DISTRIBUTION,
                 isnan(utilization) ? UNKNOWN_CAUSE_SENDER_NOISE : UNKNOWN_CAUSE_NONE},
        .link = {1e6},
        .least_link_bps = 1e6,
        .safe_link_bps = 1e6,
        .call_bps = 1e5,
    };
}

static void assert_decides(struct admission admission, enum verdict verdict, double calls,
                           const char *words) {
    assert_int_equal(admission.verdict, verdict);
    assert_true(isnan(calls) ? isnan(admission.calls_available)
                             : admission.calls_available == calls);
    assert_non_null(strstr(admission.reason, words));
}

static struct admission decide(struct path_condition condition) {
    return admission_decide(&condition, &POLICY, 0, VERDICT_UNKNOWN);
}

static void test_calls_are_counted_from_the_upper_end(void **state) {
    (void)state;
    assert_decides(decide(condition_of(0.38, 0.33, 0.45)), VERDICT_ADMIT, 3, "utilization limit");
    assert_decides(decide(condition_of(0.68, 0.65, 0.71)), VERDICT_REJECT, 0, "81% busy");

    struct path_condition condition = condition_of(0.38, 0.33, 0.45);
    struct admission_policy narrow_calls = {0.8, 0.01, 0.05, 3e4};
    assert_decides(admission_decide(&condition, &narrow_calls, 0, VERDICT_UNKNOWN), VERDICT_ADMIT,
                   11, "11 more calls");
}

static void test_calls_just_admitted_take_their_room(void **state) {
    (void)state;
    struct path_condition condition = condition_of(NAN, 0.1, 0.55);
    assert_decides(admission_decide(&condition, &POLICY, 1e5, VERDICT_ADMIT), VERDICT_ADMIT, 1,
                   "1 more");
    assert_decides(admission_decide(&condition, &POLICY, 2e5, VERDICT_ADMIT), VERDICT_REJECT, 0,
                   "just admitted");
}

static void test_without_a_figure_the_interval_may_still_decide(void **state) {
    (void)state;
    assert_decides(decide(condition_of(NAN, 0, 0.55)), VERDICT_ADMIT, 2,
                   "even if the link is 55% busy");
    assert_decides(decide(condition_of(NAN, 0, 0.9)), VERDICT_UNKNOWN, NAN, "steadier sender");
    assert_decides(decide(condition_of(NAN, 0.75, 1)), VERDICT_REJECT, 0, "utilization limit");
}

static void test_measured_loss_and_delay_bind(void **state) {
    (void)state;
    struct path_condition lossy = condition_of(NAN, 0, 1);
    lossy.loss_share = 0.02;
    assert_decides(decide(lossy), VERDICT_REJECT, 0, "loss limit");
    struct path_condition slow = condition_of(0.2, 0.18, 0.22);
    slow.queueing_p99_s = 0.06;
    assert_decides(decide(slow), VERDICT_REJECT, 0, "delay limit");
}

static void test_the_delay_that_the_table_predicts_binds(void **state) {
    (void)state;
    struct path_condition condition = condition_of(0.38, 0.35, 0.4);
    condition.queueing_p99_s = 0.04;
    assert_decides(decide(condition), VERDICT_ADMIT, 4, "utilization limit");
    condition.table = table_builtin_named("large");
    struct admission admission = decide(condition);
    assert_true(admission.calls_available < 2);
    assert_non_null(strstr(admission.reason, "delay limit"));
}

static void test_calls_collide_as_in_the_periodic_queue(void **state) {
    (void)state;
    double flows = 7;
    double packets = forecast_collision_s(0.7, 1e6, 1e5) / 2e-3;
    assert_near(exp(-2 * packets * (packets / flows + 1 - 0.7)), 0.01, 1e-9);
}

static void test_a_refusal_is_lifted_only_well_below_the_limit(void **state) {
    (void)state;
    struct path_condition near = condition_of(0.66, 0.63, 0.69);
    assert_decides(admission_decide(&near, &POLICY, 0, VERDICT_ADMIT), VERDICT_ADMIT, 1, "1 more");
    assert_decides(admission_decide(&near, &POLICY, 0, VERDICT_REJECT), VERDICT_REJECT, 0,
                   "too near");
    struct path_condition clear = condition_of(0.6, 0.57, 0.63);
    assert_decides(admission_decide(&clear, &POLICY, 0, VERDICT_REJECT), VERDICT_ADMIT, 1,
                   "1 more");
}

// In overload the loss is the excess, whatever the buffer. Talkers lose some well before that.
static void test_the_loss_of_one_more_call_binds_on_a_link_of_calls(void **state) {
    (void)state;
    const struct table *table = table_builtin_named("g711-512k");
    assert_near(calls_loss_share(table, 2e6, 3e6, 1e6), 0.5, 0.02);
    struct admission_policy by_loss = {1, 0.002, 1, NAN};
    struct path_condition condition = condition_of(0.7, 0.7, 0.7);
    assert_decides(admission_decide(&condition, &by_loss, 0, VERDICT_UNKNOWN), VERDICT_ADMIT, 3,
                   "utilization limit");
    condition.table = table;
    struct admission admission = admission_decide(&condition, &by_loss, 0, VERDICT_UNKNOWN);
    assert_true(admission.calls_available < 2);
    assert_non_null(strstr(admission.reason, "loss limit"));
}

static void test_quality_needs_no_figure(void **state) {
    (void)state;
    struct path_condition condition = condition_of(NAN, 0, 1);
    condition.queueing_p99_s = 0.008;
    assert_decides(decide(condition), VERDICT_UNKNOWN, NAN, "by delay and loss alone");
    assert_int_equal(decide(condition).quality_verdict, VERDICT_ADMIT);
    condition.queueing_p99_s = 0.06;
    assert_decides(decide(condition), VERDICT_REJECT, 0, "delay limit");
    assert_int_equal(decide(condition).quality_verdict, VERDICT_REJECT);
    condition.sender_delay_s = 0.016;
    assert_int_equal(decide(condition).quality_verdict, VERDICT_UNKNOWN);
    assert_int_equal(decide(condition_of(0.8, 0.78, 0.82)).quality_verdict, VERDICT_ADMIT);
}

static void test_under_priority_only_the_class_counts(void **state) {
    (void)state;
    struct path_condition full_link = condition_of(1, 0.98, 1);
    full_link.link.priority_bps = 4.5e5;
    full_link.voice_bps = 2e5;
    assert_decides(decide(full_link), VERDICT_ADMIT, 2, "priority rate");
    struct path_condition full_class = condition_of(0.4, 0.38, 0.42);
    full_class.link.priority_bps = 4.5e5;
    full_class.voice_bps = 4e5;
    assert_decides(decide(full_class), VERDICT_REJECT, 0, "voice would take 500 kbit/s");
}

static void test_a_call_wider_than_the_link_fails_by_quality_too(void **state) {
    (void)state;
    struct path_condition condition = condition_of(0.1, 0.08, 0.12);
    condition.call_bps = 2e6;
    assert_int_equal(decide(condition).quality_verdict, VERDICT_REJECT);
}

static void test_a_refusal_for_delay_is_one_by_quality(void **state) {
    (void)state;
    struct path_condition condition = condition_of(0.3, 0.28, 0.52);
    condition.table = table_builtin_named("large");
    size_t refusals = 0;
    for (int ms = 0; ms < 50; ms++) {
        condition.queueing_p99_s = ms / 1e3;
        struct admission admission = decide(condition);
        assert_int_equal(admission.quality_verdict, admission.verdict);
        refusals += admission.refused_by == LIMIT_DELAY;
    }
    assert_true(refusals > 0);
}

static void test_a_guess_of_the_rate_is_named_and_refuses_no_quality(void **state) {
    (void)state;
    struct path_condition condition = condition_of(0.2, 0.18, 0.22);
    condition.link.link_bps = NAN;
    condition.least_link_bps = condition.safe_link_bps = 2.5e5;
    condition.voice_bps = 2e5;
    assert_decides(decide(condition), VERDICT_REJECT, 0, "--link-rate would help");
    assert_int_equal(decide(condition).quality_verdict, VERDICT_UNKNOWN);
    condition.queueing_p99_s = 0.06;
    assert_int_equal(decide(condition).quality_verdict, VERDICT_REJECT);
}

static void test_figures_in_a_reason_differ_from_their_limit(void **state) {
    (void)state;
    struct path_condition condition = condition_of(0.68, 0.66, 0.702);
    assert_decides(decide(condition), VERDICT_REJECT, 0, "80.2% busy, over");
    condition.loss_share = 0.0102;
    assert_decides(decide(condition), VERDICT_REJECT, 0, "lost 1.02% of");
    condition = condition_of(0.1, 0.08, 0.12);
    condition.link = (struct bottleneck){1e8, 0, 3e7};
    condition.least_link_bps = 1e8;
    assert_decides(decide(condition), VERDICT_ADMIT, 300, "priority rate of 30000 kbit/s");
}

static void test_no_steadier_sender_is_asked_for_on_a_fast_link(void **state) {
    (void)state;
    struct path_condition condition = condition_of(NAN, 0, 0.9);
    condition.link.link_bps = condition.least_link_bps = 1e10;
    assert_decides(decide(condition), VERDICT_UNKNOWN, NAN, "capturing all of its traffic");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_calls_are_counted_from_the_upper_end),
        cmocka_unit_test(test_calls_just_admitted_take_their_room),
        cmocka_unit_test(test_without_a_figure_the_interval_may_still_decide),
        cmocka_unit_test(test_measured_loss_and_delay_bind),
        cmocka_unit_test(test_the_delay_that_the_table_predicts_binds),
        cmocka_unit_test(test_calls_collide_as_in_the_periodic_queue),
        cmocka_unit_test(test_a_refusal_is_lifted_only_well_below_the_limit),
        cmocka_unit_test(test_the_loss_of_one_more_call_binds_on_a_link_of_calls),
        cmocka_unit_test(test_quality_needs_no_figure),
        cmocka_unit_test(test_under_priority_only_the_class_counts),
        cmocka_unit_test(test_a_call_wider_than_the_link_fails_by_quality_too),
        cmocka_unit_test(test_a_refusal_for_delay_is_one_by_quality),
        cmocka_unit_test(test_a_guess_of_the_rate_is_named_and_refuses_no_quality),
        cmocka_unit_test(test_figures_in_a_reason_differ_from_their_limit),
        cmocka_unit_test(test_no_steadier_sender_is_asked_for_on_a_fast_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
