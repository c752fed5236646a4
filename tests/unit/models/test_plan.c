#include "models/plan/plan.h"

#include "models/fluid/fluid.h"
#include "models/plan/figures.h"
#include "tests/support/simulated.h"

static const struct plan_targets USUAL = {0.01, 0.05, 1};

static struct quality predicted(struct traffic traffic, double delay_s) {
    struct quality quality;
    struct error error;
    assert_true(quality_predict(&traffic, delay_s, &quality, &error));
    return quality;
}

static bool is_carried(struct traffic traffic, size_t calls, struct plan_targets targets) {
    traffic.calls = calls;
    struct simulation_result truth = simulated((struct simulation){
        .duration_s = 600, .traffic = traffic, .hold_s = 5, .late_s = targets.max_delay_s});
    return fmax(truth.loss, truth.link_loss) <= targets.max_loss &&
           truth.late_share <= PLAN_LATE_SHARE;
}

static void assert_safe_and_close(struct traffic traffic, struct plan_targets targets,
                                  enum plan_limit limit) {
    struct plan plan = most_calls(traffic, targets);
    assert_int_equal(plan.limit, limit);
    assert_true(is_carried(traffic, plan.point.calls, targets));
    assert_false(is_carried(traffic, (size_t)((double)plan.point.calls / 0.9) + 1, targets));
}

static void test_collisions_in_a_small_buffer(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(2e6, 0, "g729", false);
    traffic.buffer = (struct buffer){6, BUFFER_PACKETS};
    assert_safe_and_close(traffic, USUAL, PLAN_LIMIT_LOSS);
}

static void test_backlog_of_mixed_talkers(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(1.544e6, 0, "g711", true);
    traffic.mix.count = 2;
    traffic.mix.types[1] = traffic_of(1, 0, "ilbc", true).mix.types[0];
    traffic.mix.weights[1] = 2;
    assert_safe_and_close(traffic, USUAL, PLAN_LIMIT_DELAY);
}

static void test_calls_beside_data(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(4e6, 0, "g711", true);
    traffic.data = data_of(1e6, 1500);
    assert_safe_and_close(traffic, (struct plan_targets){0.01, 0.03, 1}, PLAN_LIMIT_DELAY);
}

static void test_calls_beside_video(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(2e6, 0, "amr-wb", true);
    traffic.buffer = (struct buffer){0.04, BUFFER_SECONDS};
    traffic.video = (struct video_traffic){2, 2.5e5, 1e5};
    assert_safe_and_close(traffic, USUAL, PLAN_LIMIT_LOSS);
}

// Short packets fill the places while a long one is sent, on top of any backlog.
static void test_video_in_a_few_places(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(1e7, 0, "opus", true);
    traffic.buffer = (struct buffer){10, BUFFER_PACKETS};
    traffic.video = (struct video_traffic){2, 1.5e6, 6.6e5};
    struct plan_targets targets = {0.005, 0.05, 1};
    size_t calls = most_calls(traffic, targets).point.calls;
    assert_true(is_carried(traffic, calls, targets));
    assert_false(is_carried(traffic, calls * 5 / 4, targets));
    traffic = traffic_of(4e6, 0, "g723.1", false);
    traffic.buffer = (struct buffer){4, BUFFER_PACKETS};
    traffic.video = (struct video_traffic){1, 2e6, 8.8e5};
    assert_true(is_carried(traffic, most_calls(traffic, USUAL).point.calls, USUAL));
}

static void assert_late_share_is_covered(struct traffic traffic, double delay_s) {
    struct simulation_result truth = simulated(
        (struct simulation){.duration_s = 600, .traffic = traffic, .hold_s = 5, .late_s = delay_s});
    assert_true(truth.late_share > PLAN_LATE_SHARE / 2);
    double ratio = predicted(traffic, delay_s).late / truth.late_share;
    assert_true(ratio > 0.8 && ratio < 2);
}

// Packets of the usual size could not make a full buffer this deep.
static void test_long_packets_deepen_a_buffer_of_places(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(2e6, 72, "ilbc", false);
    traffic.buffer = (struct buffer){32, BUFFER_PACKETS};
    traffic.data = data_of(4e4, 1500);
    assert_late_share_is_covered(traffic, 0.018);
    traffic = traffic_of(1e7, 587, "g723.1", true);
    traffic.buffer = (struct buffer){1000, BUFFER_PACKETS};
    traffic.video = (struct video_traffic){1, 3e6, 1.32e6};
    assert_late_share_is_covered(traffic, 0.1);
}

static void test_calls_that_come_and_go(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(1e6, 0, "opus", true);
    traffic.buffer = (struct buffer){20, BUFFER_PACKETS};
    traffic.erlangs = 45;
    assert_safe_and_close(traffic, USUAL, PLAN_LIMIT_LOSS);
    traffic.erlangs = 10;
    assert_int_equal(most_calls(traffic, USUAL).limit, PLAN_LIMIT_NONE);
    assert_int_equal(plan_trunks(10, 0.01), 18); // from the tables of Erlang B
}

// At a load of 1/2, the work of M/D/1 is above x packets with the chance 0.661 exp(-1.2564 x).
static void test_data_alone_is_md1(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(8e8, 1, "g729", false);
    traffic.data = data_of(4e8, 1000);
    assert_near(predicted(traffic, 4e-5).late, 0.661 * exp(-1.2564 * 4), 0.02);
    traffic.buffer = (struct buffer){5, BUFFER_PACKETS};
    double full = 0.661 * exp(-1.2564 * 4);
    assert_near(predicted(traffic, 1).loss, 0.5 * full / (1 - 0.5 * full), 0.02);
}

// Erlang's P(work <= x) = (1 - load) sum (load (k - x))^k / k! exp(-load (k - x)), for k up to x.
static void test_md1_near_an_empty_queue(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(8e8, 1, "g729", false);
    traffic.data = data_of(1.6e8, 1000);
    assert_near(predicted(traffic, 0.5e-5).late, 1 - 0.8 * exp(0.1), 0.02);
    assert_near(predicted(traffic, 1.1e-5).late, 1 - 0.8 * (exp(0.22) - 0.02 * exp(0.02)), 0.02);
    // Within the first packet, only the rate of the batches counts.
    traffic.data.mean_batch_packets = 2;
    assert_near(predicted(traffic, 0.5e-5).late, 1 - 0.8 * exp(0.05), 0.02);
}

static void test_the_reduced_chain_follows_the_full_fluid_model(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(1e7, 260, "g711", true);
    traffic.buffer.size = 20000;
    const struct call_type *call = &traffic.mix.types[0];
    struct fluid_parameters parameters = {260,
                                          call_talk_bps(call) - call_silence_bps(call),
                                          1e7 - 260 * call_silence_bps(call),
                                          1,
                                          {{1 / call->silence_s, 1 / call->talk_s}},
                                          NAN,
                                          NAN,
                                          false,
                                          NAN,
                                          20000,
                                          NAN,
                                          NAN};
    struct fluid_result full;
    struct error error;
    assert_true(fluid_solve(&parameters, &full, &error));
    double overflow_bps = full.loss * full.mean_talkers * parameters.talk_bps;
    assert_near(plan_figures_of(&traffic, 0.05).fluid.loss,
                overflow_bps / traffic_call_bps(&traffic), 0.1);
}

static void test_steady_calls_fill_the_link_or_its_allowance(void **state) {
    (void)state;
    struct plan plan = most_calls(traffic_of(1e9, 0, "g711", false), USUAL);
    assert_int_equal(plan.point.calls, 1000000000 / 87200);
    assert_int_equal(plan.limit, PLAN_LIMIT_RATE);
    plan = most_calls(traffic_of(2e6, 0, "g711", false), (struct plan_targets){0.01, 0.05, 0.5});
    assert_int_equal(plan.point.calls, 1000000 / 87200);
    assert_int_equal(plan.limit, PLAN_LIMIT_UTILIZATION);
    assert_int_equal(most_calls(traffic_of(64000, 0, "g711", false), USUAL).point.calls, 0);
}

static void test_the_least_rate_carries_just_its_calls(void **state) {
    (void)state;
    struct traffic traffic = traffic_of(0, 40, "g729", true);
    traffic.buffer = (struct buffer){0.03, BUFFER_SECONDS};
    struct plan plan;
    struct error error;
    assert_true(plan_least_rate(&traffic, &USUAL, &plan, &error));
    assert_int_equal(most_calls(plan.traffic, USUAL).point.calls, 40);
    plan.traffic.link_bps *= 0.99;
    assert_int_equal(most_calls(plan.traffic, USUAL).point.calls, 39);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_collisions_in_a_small_buffer),
        cmocka_unit_test(test_backlog_of_mixed_talkers),
        cmocka_unit_test(test_calls_beside_data),
        cmocka_unit_test(test_calls_beside_video),
        cmocka_unit_test(test_video_in_a_few_places),
        cmocka_unit_test(test_long_packets_deepen_a_buffer_of_places),
        cmocka_unit_test(test_calls_that_come_and_go),
        cmocka_unit_test(test_data_alone_is_md1),
        cmocka_unit_test(test_md1_near_an_empty_queue),
        cmocka_unit_test(test_the_reduced_chain_follows_the_full_fluid_model),
        cmocka_unit_test(test_steady_calls_fill_the_link_or_its_allowance),
        cmocka_unit_test(test_the_least_rate_carries_just_its_calls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
