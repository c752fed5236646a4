#include "tests/support/near.h"
#include "tests/support/waits.h"

enum {
    PACKETS = 3000
};

static const double SHORT_WAIT_S = 0.5e-3;
static const double SERVICE_S = 4e-3;

struct outcome {
    double tick_s;
    double short_share_error;
    enum send_times send_times;
};

// The sender sleeps for a tick and a little more, and then sends what has fallen due.
static struct outcome behind_poller(double tick_s, double load) {
    const double oversleep_s = 15e-6;
    struct probe probe = waits_open_probe(1500 * 8 / SERVICE_S);
    struct waits waits = {{3}, load, SERVICE_S, 5e-6, 0};
    struct random random = {4};
    double woken_s = 0;
    double truly_short = 0;
    for (size_t i = 0; i < PACKETS; i++) {
        double due_s = WAITS_GAP_S * (double)i;
        while (tick_s > 0 && woken_s < due_s)
            woken_s += tick_s - oversleep_s + random_exponential(&random, oversleep_s);
        double wait_s = waits_next_s(&waits);
        truly_short += wait_s < SHORT_WAIT_S;
        waits_send(&probe, i, fmax(0, woken_s - due_s) + wait_s, (struct rtp_arrival){0});
    }
    const struct probe_store *store = waits_close_probe(&probe);
    return (struct outcome){store->sender.ticks.tick_s,
                            waits_share_below(&store->findings->waits, SHORT_WAIT_S) -
                                truly_short / PACKETS,
                            waits_send_times(&store->findings->waits)};
}

static void test_the_tick_is_found_and_its_lateness_taken_out(void **state) {
    (void)state;
    const double ticks_s[] = {1.3e-3,  3.1e-3,    4.05e-3,    7.3e-3,
                              10.3e-3, 15.625e-3, 512 / 48e3, 1024 / 48e3};
    const double loads[] = {1e-9, 0.3, 0.7};
    for (size_t i = 0; i < COUNT_OF(ticks_s); i++) {
        for (size_t j = 0; j < COUNT_OF(loads); j++) {
            struct outcome outcome = behind_poller(ticks_s[i], loads[j]);
            assert_int_equal(outcome.send_times, SEND_TIMES_TICKS);
            assert_near(outcome.tick_s, ticks_s[i], 0.01);
            assert_within(outcome.short_share_error, 0, 0.04);
        }
    }
}

// The busier the link, the more of its waits differ by whole packets.
static void test_a_links_packet_time_is_no_tick(void **state) {
    (void)state;
    const double loads[] = {0.3, 0.7, 0.9, 0.97};
    for (size_t i = 0; i < COUNT_OF(loads); i++)
        assert_int_equal(behind_poller(0, loads[i]).send_times, SEND_TIMES_TIMESTAMPS);
}

// Such as iperf's: the wait is a sawtooth too, but it rests at zero while the link is idle.
static void test_traffic_of_a_constant_rate_is_no_tick(void **state) {
    (void)state;
    const double loads[] = {0.53, 0.71, 0.86};
    const double packets_s[] = {0.8e-3, 2e-3, 4.1e-3};
    for (size_t i = 0; i < COUNT_OF(loads) * COUNT_OF(packets_s); i++) {
        double packet_s = packets_s[i / COUNT_OF(loads)];
        double period_s = packet_s / loads[i % COUNT_OF(loads)];
        struct probe probe = waits_open_probe(NAN);
        struct random random = {i};
        for (size_t packet = 0; packet < PACKETS; packet++) {
            double wait_s = fmax(0, packet_s - fmod(WAITS_GAP_S * (double)packet, period_s));
            waits_send(&probe, packet, wait_s + random_exponential(&random, 20e-6),
                       (struct rtp_arrival){0});
        }
        assert_int_equal(waits_send_times(&waits_close_probe(&probe)->findings->waits),
                         SEND_TIMES_TIMESTAMPS);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_tick_is_found_and_its_lateness_taken_out),
        cmocka_unit_test(test_a_links_packet_time_is_no_tick),
        cmocka_unit_test(test_traffic_of_a_constant_rate_is_no_tick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
