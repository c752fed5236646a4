#include "models/ndd1.h"

#include "tests/support/simulated.h"

static struct ndd1_result solve(struct ndd1_parameters parameters) {
    struct ndd1_result result;
    struct error error;
    if (!ndd1_solve(&parameters, &result, &error))
        fail_msg("%s", error.message);
    return result;
}

static enum error_kind refusal(struct ndd1_parameters parameters) {
    struct ndd1_result result;
    struct error error;
    assert_false(ndd1_solve(&parameters, &result, &error));
    return error.kind;
}

// Packets of 1000 bytes take a second, and come every ten.
static struct ndd1_parameters flows_of(size_t flows, double activity, double t_s) {
    return (struct ndd1_parameters){1, {{flows, 10, 1000, activity}}, 8000, t_s, false, false};
}

static void test_small_cases_match_their_geometry(void **state) {
    (void)state;
    assert_within(solve(flows_of(1, 1, 0)).wait_tail, 0, 0);
    assert_near(solve(flows_of(2, 1, 0.25)).wait_tail, 0.075, 1e-12);
    assert_near(solve(flows_of(9, 1, 0)).wait_tail, 0.8, 1e-12);
    // Both others must have come within the last half second.
    assert_near(solve(flows_of(3, 1, 1.5)).wait_tail, 0.05 * 0.05, 1e-12);
    assert_within(solve(flows_of(10, 1, 100)).wait_tail, 1, 0);
    assert_near(ndd1_work_tail(10, 10, 1, 0), 1, 1e-12);
}

static void test_very_many_flows_are_poisson(void **state) {
    (void)state;
    double erlang_tail = 1 - 0.5 * (exp(0.5 * 1.5) - 0.5 * 0.5 * exp(0.5 * 0.5));
    assert_near(ndd1_wait_tail(1000000, 2000000, 1, 1.5), erlang_tail, 1e-4);
}

static void test_a_packet_meets_only_the_flows_that_are_on(void **state) {
    (void)state;
    assert_near(solve(flows_of(9, 0.25, 0)).wait_tail, 8 * 0.25 * 0.1, 1e-12);
    // Overbooked: beyond 8 others on, the link is overloaded.
    assert_near(solve(flows_of(10, 0.5, 50)).wait_tail, pow(0.5, 9), 1e-12);
}

static void test_mixed_classes_reduce_to_one_of_the_same_load(void **state) {
    (void)state;
    struct ndd1_parameters mixed = {2,    {{4, 20, 500, 1}, {3, 20, 2000, 1}}, 8000, 0.5, false,
                                    false};
    // 8000 bytes a period in packets of 1625 on average, by bytes: 4.9 flows.
    assert_near(solve(mixed).wait_tail, ndd1_wait_tail(4, 20, 2, 0.5), 1e-12);
    mixed.round_up = true;
    assert_near(solve(mixed).wait_tail, ndd1_wait_tail(5, 20, 1.6, 0.5), 1e-12);
    assert_near(solve(mixed).wait_tail_exp, exp(-2 * 0.3125 * (0.3125 / 4 + 0.6)), 1e-12);
}

static void test_the_tail_matches_the_simulator(void **state) {
    (void)state;
    struct simulation_result truth =
        simulated((struct simulation){.duration_s = 1500,
                                      .traffic = traffic_of(1e6, 10, "g711", false),
                                      .hold_s = 2,
                                      .late_s = 0.003});
    assert_near(ndd1_wait_tail(10, 0.02, 218 * 8 / 1e6, 0.003), truth.late_share, 0.06);
}

static void test_bad_and_huge_models_are_refused(void **state) {
    (void)state;
    assert_int_equal(refusal(flows_of(0, 1, 0)), ERROR_INVALID);
    assert_int_equal(refusal(flows_of(5, 1.5, 0)), ERROR_INVALID);
    assert_int_equal(refusal(flows_of(5, 1, NAN)), ERROR_INVALID);
    assert_int_equal(refusal(flows_of(NDD1_MAX_FLOWS + 1, 1, 0)), ERROR_TOO_LARGE);
    assert_int_equal(refusal(flows_of(NDD1_MAX_FLOWS, 0.5, 0)), ERROR_TOO_LARGE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_small_cases_match_their_geometry),
        cmocka_unit_test(test_very_many_flows_are_poisson),
        cmocka_unit_test(test_a_packet_meets_only_the_flows_that_are_on),
        cmocka_unit_test(test_mixed_classes_reduce_to_one_of_the_same_load),
        cmocka_unit_test(test_the_tail_matches_the_simulator),
        cmocka_unit_test(test_bad_and_huge_models_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
