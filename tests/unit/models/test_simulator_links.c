#include "models/simulator/wifi.h"

#include "tests/support/simulated.h"

// Cobham: the first class waits only for the rest of the packet being sent.
static void test_priority_calls_wait_for_one_packet_at_most(void **state) {
    (void)state;
    struct simulation simulation = probed(0.8, 0.001);
    simulation.traffic.priority_bps = 1e6;
    struct simulation_result result = simulated(simulation);
    assert_near(result.utilization, 0.801, 0.005);
    assert_near(result.waited_share, 0.8, 0.01);
    assert_near(result.wait_mean_s, 0.8 * 0.0005, 0.015);
    assert_within(result.late_share, 0, 0);
}

static void test_an_overload_of_data_costs_priority_calls_nothing(void **state) {
    (void)state;
    struct simulation simulation = probed(1.25, 0.001);
    simulation.traffic.priority_bps = 1e6;
    const struct buffer buffers[] = {{100, BUFFER_PACKETS}, {1e5, BUFFER_BYTES}};
    for (size_t i = 0; i < COUNT_OF(buffers); i++) {
        simulation.traffic.buffer = buffers[i];
        struct simulation_result result = simulated(simulation);
        assert_near(result.link_loss, 0.2, 0.02);
        assert_near(result.utilization, 1, 1e-4);
        assert_int_equal(result.packets_dropped, 0);
    }
}

static void test_the_policer_drops_what_exceeds_the_class(void **state) {
    (void)state;
    struct simulation simulation = {.duration_s = 300,
                                    .traffic = traffic_of(1e7, 10, "g711", false)};
    simulation.traffic.priority_bps = 8 * 87200;
    assert_near(simulated(simulation).loss, 0.2, 0.001);
    simulation.traffic.calls = 8;
    assert_within(simulated(simulation).loss, 0, 0);
}

// The second hop is so fast that the traffic of the first adds next to nothing to its load.
static void test_two_hops_multiply_idle_shares_and_add_waits(void **state) {
    (void)state;
    struct simulation simulation = probed(0.5, 0.001);
    simulation.duration_s = 200;
    simulation.second_hop = (struct simulation_hop){8e6 * 100, 0.3};
    struct simulation_result both = simulated(simulation);
    assert_near(1 - both.waited_share, 0.5 * 0.7, 0.05);
    simulation = probed(0, 0.001);
    simulation.second_hop = (struct simulation_hop){3.2e7, 0.4};
    assert_near(simulated(simulation).wait_mean_s, 0.4 * 0.00025 / (2 * 0.6), 0.03);
}

static void test_wifi_alone_backs_off_by_its_geometric_series(void **state) {
    (void)state;
    const int draws = 200000;
    const double exchange_s = 94e-6 + 216 * 8 / 54e6;
    struct random random = {1};
    double sum_s = 0, least_s = INFINITY, wanted_s = 0;
    for (int i = 0; i < draws; i++) {
        double delay_s = wifi_delay_s(0, 216, &random);
        sum_s += delay_s;
        least_s = fmin(least_s, delay_s);
    }
    for (int attempt = 0; attempt < 7; attempt++)
        wanted_s += pow(0.1, attempt) * (exchange_s + 9e-6 * ((16 << attempt) - 1) / 2);
    assert_near(least_s, exchange_s, 1e-9);
    assert_near(sum_s / draws, wanted_s, 0.005);
}

// Others who hold half the air double each slot, leave a quarter of a frame to wait for, and start
// in one slot of 36.
static void test_busy_wifi_stretches_the_backoff(void **state) {
    (void)state;
    const int draws = 200000;
    const double frame_s = 94e-6 + 1500 * 8 / 54e6, failure = 1 - 0.9 * frame_s / (frame_s + 9e-6);
    struct random random = {1};
    double sum_s = 0, wanted_s = frame_s / 4;
    for (int i = 0; i < draws; i++)
        sum_s += wifi_delay_s(0.5, 216, &random);
    for (int attempt = 0; attempt < 7; attempt++)
        wanted_s += pow(failure, attempt) * (126e-6 + 18e-6 * ((16 << attempt) - 1) / 2);
    assert_near(sum_s / draws, wanted_s, 0.01);
}

// The bytes of a window vary by the Poisson term plus that of the two-state chain.
static void test_markov_sources_have_their_variance(void **state) {
    (void)state;
    static double windows[20000];
    struct simulation simulation = {.duration_s = 2000,
                                    .traffic = traffic_of(1e9, 0, "g711", false),
                                    .cross = CROSS_MARKOV,
                                    .markov = {2, 0.1, 0.3}};
    simulation.traffic.data = data_of(4e6, 1000);
    const struct simulation_observer observer = {NULL, NULL, 0.1, COUNT_OF(windows), windows};
    struct simulation_result result;
    struct error error;
    assert_true(simulation_run(&simulation, &observer, &result, &error));
    double variance = 0, x = 0.1 * (1 / 0.1 + 1 / 0.3);
    for (size_t i = 0; i < observer.window_count; i++)
        variance += pow(windows[i] / 0.004 - 1, 2) / (double)observer.window_count;
    assert_near(result.utilization, 0.004, 0.03);
    assert_near(variance, 1 / 50.0 + 3 / 2.0 * 2 * (x + expm1(-x)) / (x * x), 0.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_priority_calls_wait_for_one_packet_at_most),
        cmocka_unit_test(test_an_overload_of_data_costs_priority_calls_nothing),
        cmocka_unit_test(test_the_policer_drops_what_exceeds_the_class),
        cmocka_unit_test(test_two_hops_multiply_idle_shares_and_add_waits),
        cmocka_unit_test(test_wifi_alone_backs_off_by_its_geometric_series),
        cmocka_unit_test(test_busy_wifi_stretches_the_backoff),
        cmocka_unit_test(test_markov_sources_have_their_variance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
