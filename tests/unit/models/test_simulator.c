#include "models/simulator/simulator.h"

#include "tests/support/simulated.h"

struct lateness {
    size_t count;
    uint32_t first_timestamp;
    double least_s, sum_s, last_s;
};

static bool note_lateness(const struct simulated_packet *packet, void *context) {
    struct lateness *lateness = context;
    if (lateness->count++ == 0) {
        lateness->first_timestamp = packet->timestamp;
        lateness->least_s = INFINITY;
    }
    lateness->last_s =
        (double)packet->time_ns / 1e9 - (packet->timestamp - lateness->first_timestamp) / 8000.0;
    lateness->least_s = fmin(lateness->least_s, lateness->last_s);
    lateness->sum_s += lateness->last_s;
    return true;
}

static struct lateness lateness_of(struct simulation simulation) {
    struct lateness lateness = {0};
    struct simulation_result result;
    struct error error;
    const struct simulation_observer observer = {.on_packet = note_lateness, .context = &lateness};
    assert_true(simulation_run(&simulation, &observer, &result, &error));
    return lateness;
}

static void test_poisson_data_waits_as_in_md1(void **state) {
    (void)state;
    struct simulation_result result = simulated(probed(0.5, 0.0015));
    assert_near(result.utilization, 0.501, 0.005);
    assert_near(result.waited_share, 0.5, 0.02);
    assert_near(result.wait_mean_s, 0.0005, 0.03);
    assert_near(result.late_share, 1 - 0.5 * (exp(0.75) - 0.25 * exp(0.25)), 0.04);
    // Cramer and Lundberg: the tail is 0.661 exp(-1.2564 t).
    assert_near(result.wait_p99_s, log(66.1) / 1.2564 / 1000, 0.04);
}

static void test_batches_and_mixes_wait_as_in_mg1(void **state) {
    (void)state;
    struct simulation simulation = probed(0.4, 0.0015);
    simulation.traffic.data.mix = (struct packet_mix){2, {500, 1500}, {1, 1}};
    simulation.traffic.data.mean_batch_packets = 3;
    // A batch takes 3 ms on average, and its square 3 x 1.25 + 12.
    assert_near(simulated(simulation).wait_mean_s, 0.4 * 15.75 / (2 * 3 * 0.6) / 1000, 0.05);
}

static void test_one_place_loses_as_erlang_says(void **state) {
    (void)state;
    struct simulation simulation = probed(0.5, 0.0015);
    simulation.traffic.buffer = (struct buffer){1, BUFFER_PACKETS};
    assert_near(simulated(simulation).link_loss, 1 / 3.0, 0.01);
    simulation.traffic.buffer = (struct buffer){1000, BUFFER_BYTES};
    assert_near(simulated(simulation).link_loss, 1 / 3.0, 0.01);
}

static void test_a_token_bucket_hides_waits_within_its_burst(void **state) {
    (void)state;
    struct simulation simulation = probed(0.5, 0.0015);
    double fifo_share = simulated(simulation).late_share;
    simulation.burst_bytes = 1500 + 10;
    assert_near(simulated(simulation).waited_share, fifo_share, 1e-3);
}

static void test_offered_calls_are_blocked_as_erlang_says(void **state) {
    (void)state;
    struct simulation simulation = {
        .duration_s = 10000, .traffic = traffic_of(1e6, 2, "g711", false), .hold_s = 0.5};
    simulation.traffic.erlangs = 1;
    struct simulation_result result = simulated(simulation);
    double offered = (double)(result.calls_started + result.calls_blocked);
    assert_near((double)result.calls_blocked / offered, 0.2, 0.05);
    assert_near(result.utilization, 0.8 * 0.0872, 0.03);
}

static void test_every_kind_of_cross_traffic_steps_between_its_loads(void **state) {
    (void)state;
    for (enum cross_kind kind = CROSS_POISSON; kind <= CROSS_MARKOV; kind++) {
        struct simulation simulation = {.duration_s = 600,
                                        .traffic = traffic_of(2e6, 0, "g711", false),
                                        .cross = kind,
                                        .markov = {8, 0.02, 0.06},
                                        .data_step = {300, 1.4e6}};
        simulation.traffic.data = data_of(6e5, 1000);
        double windows[2];
        const struct simulation_observer observer = {NULL, NULL, 300, 2, windows};
        struct simulation_result result;
        struct error error;
        assert_true(simulation_run(&simulation, &observer, &result, &error));
        double slack = kind == CROSS_ON_OFF ? 0.15 : 0.04; // Pareto means settle slowly
        assert_near(windows[0], 0.3, slack);
        assert_near(windows[1], 0.7, slack);
        assert_near(result.utilization, (windows[0] + windows[1]) / 2, 1e-9);
        assert_true(isnan(result.wait_p99_s));
    }
}

static void test_video_has_its_mean_and_deviation(void **state) {
    (void)state;
    static double windows[20000];
    struct simulation simulation = {.duration_s = 1000,
                                    .traffic = traffic_of(1e8, 0, "g711", false)};
    simulation.traffic.video = (struct video_traffic){1, 4e6, 2e6};
    const struct simulation_observer observer = {NULL, NULL, 0.05, COUNT_OF(windows), windows};
    struct simulation_result result;
    struct error error;
    assert_true(simulation_run(&simulation, &observer, &result, &error));
    double squares = 0;
    for (size_t i = 0; i < observer.window_count; i++)
        squares += pow(windows[i] - result.utilization, 2) / (double)observer.window_count;
    assert_near(result.utilization, 0.04, 0.03);
    // A mean over a window varies a little less than the rate itself.
    double x = VIDEO_DECAY_PER_S * 0.05;
    assert_near(sqrt(squares), 0.02 * sqrt(2 * (x + expm1(-x))) / x, 0.04);
}

static void test_each_noise_has_its_mean(void **state) {
    (void)state;
    const double means[] = {
        [NOISE_HALF_NORMAL] = sqrt(2 / M_PI), [NOISE_EXPONENTIAL] = 1, [NOISE_UNIFORM] = 0.5,
        [NOISE_LOGNORMAL] = exp(0.5),         [NOISE_TICK] = 0.5,      [NOISE_STALLS] = 0.01};
    struct simulation simulation = probed(0, 0.0015);
    simulation.noise_s = 0.000777;
    simulation.blur_s = SIMULATION_QUIET_NOISE_S;
    for (size_t shape = 0; shape < COUNT_OF(means); shape++) {
        simulation.noise_shape = (enum noise_shape)shape;
        double own_s = shape >= NOISE_TICK ? SIMULATION_QUIET_NOISE_S * sqrt(2 / M_PI) : 0;
        struct lateness lateness = lateness_of(simulation);
        assert_near(lateness.sum_s / (double)lateness.count - lateness.least_s,
                    means[shape] * simulation.noise_s + own_s, 0.04);
    }
    simulation.quiet_calls = 1;
    struct lateness quiet = lateness_of(simulation);
    assert_near(quiet.sum_s / (double)quiet.count - quiet.least_s,
                SIMULATION_QUIET_NOISE_S * sqrt(2 / M_PI), 0.02);
}

static void test_steps_skew_and_random_loss_show_behind_the_link(void **state) {
    (void)state;
    struct simulation simulation = probed(0, 0.0015);
    double plain_s = lateness_of(simulation).last_s;
    simulation.route_change = (struct simulation_change){300, 0.015};
    simulation.clock_step = (struct simulation_change){600, -2};
    simulation.random_loss = 0.1;
    assert_near((double)lateness_of(simulation).count, 90000, 0.005);
    assert_near(simulated(simulation).loss, 0.1, 0.04);
    simulation.random_loss = 0;
    assert_within(lateness_of(simulation).last_s - plain_s, 0.015 - 2, 1e-6);
    simulation = probed(0, 0.0015);
    simulation.skew = 1e-4;
    double drift_s = fabs(lateness_of(simulation).last_s - plain_s);
    assert_true(drift_s > 0.001 && drift_s < 0.1003);
}

static void test_impossible_and_endless_runs_are_refused(void **state) {
    (void)state;
    struct simulation runs[] = {probed(0.5, 0.0015), probed(0.5, 0.0015), probed(0.5, 0.0015),
                                probed(0.5, 0.0015), probed(4, 0.0015)};
    runs[0].duration_s = 0;
    runs[1].traffic.buffer.size = 999;
    runs[2].traffic.erlangs = 3;
    runs[3].clock_step.at_s = 2000;
    runs[4].duration_s = SIMULATION_MAX_DURATION_S;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        assert_false(simulation_check(&runs[i], &error));
    assert_int_equal(error.kind, ERROR_TOO_LARGE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_poisson_data_waits_as_in_md1),
        cmocka_unit_test(test_batches_and_mixes_wait_as_in_mg1),
        cmocka_unit_test(test_one_place_loses_as_erlang_says),
        cmocka_unit_test(test_a_token_bucket_hides_waits_within_its_burst),
        cmocka_unit_test(test_offered_calls_are_blocked_as_erlang_says),
        cmocka_unit_test(test_every_kind_of_cross_traffic_steps_between_its_loads),
        cmocka_unit_test(test_video_has_its_mean_and_deviation),
        cmocka_unit_test(test_each_noise_has_its_mean),
        cmocka_unit_test(test_steps_skew_and_random_loss_show_behind_the_link),
        cmocka_unit_test(test_impossible_and_endless_runs_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
