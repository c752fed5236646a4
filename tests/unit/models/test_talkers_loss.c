#include "models/talkers.h"

#include "tests/support/simulated.h"

static const struct talker TALKER = {0.02, 0.352, 0.65};

static void test_the_loss_is_the_simulators(void **state) {
    (void)state;
    const struct {
        double link_bps, buffer_bytes;
        size_t calls;
    } cases[] = {{512e3, 1280, 12}, {512e3, 3840, 13}, {512e3, 12800, 15}, {2e6, 872, 45},
                 {2e6, 5000, 58},   {2e6, 50000, 66},  {2e6, 15000, 75}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct simulation simulation = {
            .duration_s = 4e9 / cases[i].link_bps,
            .traffic = traffic_of(cases[i].link_bps, cases[i].calls, "g711", true),
            .hold_s = 10,
            .clock_faults.frozen_in_silence = true}; // so that silence sends nothing
        simulation.traffic.buffer.size = cases[i].buffer_bytes;
        assert_near(talkers_loss_share(&TALKER, cases[i].calls, 218, cases[i].link_bps,
                                       cases[i].buffer_bytes),
                    simulated(simulation).loss, 0.25);
    }
}

static void test_steady_calls_lose_only_their_excess(void **state) {
    (void)state;
    const struct talker steady = {0.02, 1, 0};
    assert_within(talkers_loss_share(&steady, 20, 200, 1.6e6, 1e5), 0, 1e-12);
    assert_near(talkers_loss_share(&steady, 25, 200, 1.6e6, 1e5), 0.2, 1e-9);
}

static void test_one_call_more_never_loses_less(void **state) {
    (void)state;
    const struct talker half = {0.02, 0.5, 0.5}; // 50 calls fill the link exactly
    const double buffers_bytes[] = {800, 2000, 50000, 1e7};
    for (size_t i = 0; i < COUNT_OF(buffers_bytes); i++) {
        double before = 0;
        for (size_t calls = 0; calls <= 200; calls++) {
            double loss = talkers_loss_share(&half, calls, 200, 2e6, buffers_bytes[i]);
            assert_true(loss >= before - 1e-8 && loss < 1);
            before = loss;
        }
        assert_true(before >= 0.75 - 1e-9);
    }
    assert_true(isnan(talkers_loss_share(&half, 5, 200, NAN, 2000)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_loss_is_the_simulators),
        cmocka_unit_test(test_steady_calls_lose_only_their_excess),
        cmocka_unit_test(test_one_call_more_never_loses_less),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
