#include "tests/support/simulated.h"

enum {
    MOST_PACKETS = 200000
};

// One G.711 call on an idle link. Lateness is arrival less timestamp, from the first packet's.
static struct trace {
    size_t count, markers;
    uint32_t first_timestamp;
    double first_s, late_s[MOST_PACKETS];
} trace;

static bool note(const struct simulated_packet *packet, void *context) {
    (void)context;
    if (trace.count == 0) {
        trace.first_timestamp = packet->timestamp;
        trace.first_s = (double)packet->time_ns / 1e9;
    }
    trace.markers += packet->marker;
    trace.late_s[trace.count++] = (double)packet->time_ns / 1e9 - trace.first_s -
                                  (int32_t)(packet->timestamp - trace.first_timestamp) / 8000.0;
    return trace.count < MOST_PACKETS;
}

static struct simulation idle(void) {
    return (struct simulation){.duration_s = 3000, .traffic = traffic_of(1e10, 1, "g711", false)};
}

// The last packet's lateness.
static double follow(struct simulation simulation) {
    struct simulation_result result;
    struct error error;
    trace.count = trace.markers = 0;
    assert_true(simulation_run(&simulation, &(struct simulation_observer){note}, &result, &error));
    return trace.late_s[trace.count - 1];
}

// How far the time between packets `lag` apart is from a whole number of ticks.
static double off_grid_rms_s(double tick_s, size_t lag) {
    double sum = 0;
    for (size_t i = lag; i < trace.count; i++)
        sum +=
            pow(remainder(trace.late_s[i] - trace.late_s[i - lag] + 0.02 * (double)lag, tick_s), 2);
    return sqrt(sum / (double)(trace.count - lag));
}

static void test_a_timer_keeps_its_grid_and_a_sleep_loop_wanders(void **state) {
    (void)state;
    const double tick_s = 0.00413, blur_s = 30e-6;
    struct simulation simulation = idle();
    simulation.noise_s = tick_s;
    simulation.blur_s = blur_s;
    simulation.noise_shape = NOISE_TICK;
    follow(simulation);
    assert_near(off_grid_rms_s(tick_s, 1), blur_s * sqrt(2 * (1 - 2 / M_PI)), 0.02);
    assert_near(off_grid_rms_s(tick_s, 25), blur_s * sqrt(2 * (1 - 2 / M_PI)), 0.02);
    simulation.noise_shape = NOISE_SLEEP;
    assert_within(follow(simulation), 0, 1.1 * tick_s);
    assert_near(off_grid_rms_s(tick_s, 1), blur_s * sqrt(0.02 / tick_s), 0.02);
    assert_near(off_grid_rms_s(tick_s, 25), blur_s * sqrt(0.5 / tick_s), 0.04);
}

// A frame falls into a stall for that share of the time, and the stall's rest is exponential.
static void test_stalls_delay_packets_and_then_catch_up(void **state) {
    (void)state;
    struct simulation simulation = idle();
    simulation.stalls = (struct simulation_mishap){0.45, 0.05};
    follow(simulation);
    double least_s = 0, sum_s = 0;
    for (size_t i = 0; i < trace.count; i++) {
        least_s = fmin(least_s, trace.late_s[i]);
        sum_s += trace.late_s[i];
    }
    assert_near(sum_s / (double)trace.count - least_s, 0.1 * 0.05, 0.1);
    assert_within((double)trace.count, 150000, 20);
}

static void test_slips_add_up_in_whole_steps(void **state) {
    (void)state;
    struct simulation simulation = idle();
    simulation.clock_faults.slips = (struct simulation_mishap){0.97, 0.03};
    double behind_s = follow(simulation);
    assert_near(behind_s, 3000 * 0.03, 0.06);
    assert_within(remainder(behind_s, 0.03), 0, 1e-6);
    simulation.quiet_calls = 1;
    assert_within(follow(simulation), 0, 1e-3);
}

static void test_frozen_timestamps_fall_behind_by_the_silence(void **state) {
    (void)state;
    struct simulation simulation = idle();
    simulation.traffic.mix.types[0].suppresses_silence = true;
    assert_within(follow(simulation), 0, 1e-3);
    simulation.clock_faults.frozen_in_silence = true;
    assert_near(follow(simulation), 3000 * 0.65 / 1.002, 0.03);
    assert_near((double)trace.markers, 3000 / 1.002, 0.08);
}

static void test_a_slow_clock_and_a_step_show_in_the_timestamps(void **state) {
    (void)state;
    struct simulation simulation = idle();
    simulation.clock_faults.slow_share = 0.25;
    assert_within(follow(simulation), 750, 0.02);
    simulation.clock_faults = (struct clock_faults){.step = {30, -0.04}};
    assert_within(follow(simulation), 0.04, 1e-6);
    assert_within(trace.late_s[1490], 0, 1e-6);
    assert_within(trace.late_s[1510], 0.04, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_timer_keeps_its_grid_and_a_sleep_loop_wanders),
        cmocka_unit_test(test_stalls_delay_packets_and_then_catch_up),
        cmocka_unit_test(test_slips_add_up_in_whole_steps),
        cmocka_unit_test(test_frozen_timestamps_fall_behind_by_the_silence),
        cmocka_unit_test(test_a_slow_clock_and_a_step_show_in_the_timestamps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
