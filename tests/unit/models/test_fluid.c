#include "models/fluid/fluid.h"

#include "models/fluid/queue.h"
#include "tests/support/simulated.h"

// A talker sends a byte a second, and is on for a third of the time.
static const double ALPHA = 1, BETA = 2;

static struct fluid_parameters talkers(size_t trunks, double capacity) {
    return (struct fluid_parameters){
        trunks, 8, 8 * capacity, 1, {{ALPHA, BETA}}, NAN, NAN, false, NAN, NAN, NAN, NAN};
}

static struct fluid_result solve(struct fluid_parameters parameters) {
    struct fluid_result result;
    struct error error;
    if (!fluid_solve(&parameters, &result, &error))
        fail_msg("%s", error.message);
    return result;
}

static enum error_kind refusal(struct fluid_parameters parameters) {
    struct fluid_result result;
    struct error error;
    assert_false(fluid_solve(&parameters, &result, &error));
    return error.kind;
}

// One talker leaves more than x waiting with the chance load exp(-decay x).
static double decay(double capacity) {
    return BETA / (1 - capacity) - ALPHA / capacity;
}

static double lone_mean(double capacity) {
    return 1 / (3 * capacity * decay(capacity));
}

static void test_one_talker_has_an_exponential_tail(void **state) {
    (void)state;
    struct fluid_parameters parameters = talkers(1, 0.5);
    parameters.t_s = 60;
    struct fluid_result result = solve(parameters);
    assert_near(result.virtual_delay_tail, exp(-30 * decay(0.5)) * 2 / 3, 1e-10);
    assert_near(result.packet_delay_tail, exp(-30 * decay(0.5)), 1e-10);
    assert_near(result.mean_voice_bytes, lone_mean(0.5), 1e-12);
    assert_true(isnan(result.loss));
}

static void test_overflow_is_right_below_at_and_above_full_load(void **state) {
    (void)state;
    const double capacities[] = {0.6, 0.3334, 1 / 3.0, 0.33333, 0.2}, buffer = 2;
    for (size_t i = 0; i < COUNT_OF(capacities); i++) {
        double c = capacities[i], z = decay(c);
        struct fluid_parameters parameters = talkers(1, c);
        parameters.buffer_bytes = buffer;
        double climbs = fabs(z) < 1e-9 ? buffer : expm1(z * buffer) / z;
        assert_near(solve(parameters).loss, (1 - c) / (1 + climbs * BETA / (1 - c)), 1e-6);
    }
}

// Anick, Mitra and Sondhi give the slowest decay, which rules the far tail.
static void test_many_talkers_keep_their_digits_far_out(void **state) {
    (void)state;
    struct fluid_parameters parameters = talkers(120, 50.5);
    parameters.t_s = 1;
    double nearer = solve(parameters).virtual_delay_tail;
    parameters.t_s = 1.2;
    assert_true(nearer < 1e-20);
    assert_near(solve(parameters).virtual_delay_tail / nearer, exp(-decay(50.5 / 120) * 0.2 * 50.5),
                1e-4);
}

static void test_a_whole_capacity_is_the_limit_of_its_neighbours(void **state) {
    (void)state;
    struct fluid_parameters parameters = talkers(8, 4);
    parameters.t_s = parameters.buffer_bytes = 0.5;
    struct fluid_result whole = solve(parameters);
    parameters.voice_link_bps *= 1 + 1e-7;
    assert_near(whole.packet_delay_tail, solve(parameters).packet_delay_tail, 1e-5);
    assert_near(whole.loss, solve(parameters).loss, 1e-5);
}

static void test_offered_calls_are_blocked_as_erlang_says(void **state) {
    (void)state;
    struct fluid_parameters parameters = talkers(2, 5);
    parameters.erlangs = 1;
    parameters.hold_s = 4;
    struct fluid_result result = solve(parameters);
    assert_near(result.blocking, 0.2, 1e-12);
    assert_near(result.mean_talkers, 0.8 / 3, 1e-12);
    assert_within(result.mean_voice_bytes, 0, 0);
    parameters.start_talking = true;
    assert_near(solve(parameters).mean_talkers, 0.8 * (ALPHA + 0.25) / (ALPHA + BETA + 0.25),
                1e-12);
}

static void test_two_like_silences_are_one(void **state) {
    (void)state;
    struct fluid_parameters one = talkers(6, 2.5);
    one.erlangs = 5;
    one.hold_s = 10;
    one.t_s = 0.1;
    struct fluid_parameters two = one;
    two.silence_count = 2;
    two.silences[0].beta_per_s = 0.3 * BETA;
    two.silences[1] = (struct fluid_silence){ALPHA, 0.7 * BETA};
    assert_int_equal(solve(two).states, 84);
    assert_near(solve(two).packet_delay_tail, solve(one).packet_delay_tail, 1e-9);
}

static void test_data_holds_what_voice_does_not(void **state) {
    (void)state;
    struct fluid_parameters parameters = talkers(1, 0.7);
    parameters.data_bps = 8 * 0.3;
    parameters.reserved_bps = 8 * 0.1;
    parameters.t_s = 2;
    struct fluid_result result = solve(parameters);
    assert_near(result.mean_data_bytes, lone_mean(0.5) - lone_mean(0.7), 1e-10);
    assert_near(result.data_delay_tail_bound, exp(-0.6 * decay(0.5)) * 2 / 3, 1e-10);
    // While the talker is silent, voice is idle for (1 - load) / (2/3) of the time.
    double rise = 0.2, fall = 0.7 * (1 - 1 / 2.1) * 1.5 - rise;
    assert_near(result.mean_data_bytes_approx, (rise + fall) * lone_mean(fall / (rise + fall)),
                1e-10);
    parameters.reserved_bps = parameters.data_bps;
    assert_within(solve(parameters).mean_data_bytes, 0, 0);
}

static void test_backlog_and_loss_match_the_simulator(void **state) {
    (void)state;
    struct simulation simulation = {
        .duration_s = 6000, .traffic = traffic_of(3e5, 10, "g711", true), .late_s = 0.2};
    struct call_type *call = &simulation.traffic.mix.types[0];
    call->overhead_bytes = 0;
    struct fluid_parameters parameters = talkers(10, 1);
    parameters.silences[0] = (struct fluid_silence){1 / call->silence_s, 1 / call->talk_s};
    parameters.talk_bps = call_talk_bps(call) - call_silence_bps(call);
    parameters.voice_link_bps = 3e5 - 10 * call_silence_bps(call);
    parameters.t_s = 0.2 * 3e5 / parameters.voice_link_bps;
    parameters.buffer_bytes = 7500;
    struct fluid_result result = solve(parameters);
    // The descriptors, which the model leaves out, are a quarter of the packets.
    assert_near(simulated(simulation).late_share,
                (3 * result.packet_delay_tail + result.virtual_delay_tail) / 4, 0.15);
    simulation.traffic.buffer.size = 7500;
    assert_near(simulated(simulation).link_loss, result.loss, 0.15);
}

static void test_unstable_impossible_and_huge_models_are_refused(void **state) {
    (void)state;
    assert_int_equal(refusal(talkers(3, 1)), ERROR_UNSTABLE);
    assert_int_equal(refusal(talkers(0, 1)), ERROR_INVALID);
    assert_int_equal(refusal(talkers(3, NAN)), ERROR_INVALID);
    assert_int_equal(refusal(talkers(FLUID_MAX_STATES, 1000)), ERROR_TOO_LARGE);
    struct fluid_parameters parameters = talkers(3, 2);
    parameters.data_bps = 9;
    assert_int_equal(refusal(parameters), ERROR_UNSTABLE);
    parameters.erlangs = 2;
    assert_int_equal(refusal(parameters), ERROR_INVALID);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_one_talker_has_an_exponential_tail),
        cmocka_unit_test(test_overflow_is_right_below_at_and_above_full_load),
        cmocka_unit_test(test_many_talkers_keep_their_digits_far_out),
        cmocka_unit_test(test_a_whole_capacity_is_the_limit_of_its_neighbours),
        cmocka_unit_test(test_offered_calls_are_blocked_as_erlang_says),
        cmocka_unit_test(test_two_like_silences_are_one),
        cmocka_unit_test(test_data_holds_what_voice_does_not),
        cmocka_unit_test(test_backlog_and_loss_match_the_simulator),
        cmocka_unit_test(test_unstable_impossible_and_huge_models_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
