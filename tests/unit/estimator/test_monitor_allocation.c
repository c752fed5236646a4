#include "base/time.h"
#include "estimator/monitor.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/near.h"

#define START_NS (1700000000 * NS_PER_S)

struct heard {
    size_t windows;
    size_t streams;
    size_t paths;
    struct path_report window; // the latest
};

static void window_closed(void *context, const struct path_report *window) {
    struct heard *heard = context;
    heard->windows++;
    heard->window = *window;
}

static void stream_ended(void *context, const struct rtp_stream *stream, const char *path) {
    (void)stream;
    (void)path;
    ((struct heard *)context)->streams++;
}

static void path_ended(void *context, const struct path_report *whole) {
    (void)whole;
    ((struct heard *)context)->paths++;
}

static struct monitor *start(struct heard *heard) {
    struct monitor_settings settings = {
        .rtp.window_ns = 10 * NS_PER_S, .policy = {0.8, 0.01, 0.05, NAN}, .link_bps = 2e6};
    struct monitor_listener listener = {heard, window_closed, stream_ended, path_ended};
    struct error error;
    *heard = (struct heard){0};
    return monitor_create(&settings, &listener, &error);
}

// The packets of a G.711 call from `first` to before `end`, in steps of `step`.
static bool send_call(struct monitor *monitor, unsigned first, unsigned end, unsigned step,
                      uint64_t dropped) {
    for (unsigned n = first; n < end; n += step) {
        unsigned ticks = 160 * n;
        uint8_t header[] = {0x80,       0,     n >> 8, n, ticks >> 24, ticks >> 16,
                            ticks >> 8, ticks, 1,      2, 3,           4};
        struct datagram datagram = {
            .time_ns = START_NS + 20 * NS_PER_MS * n + NS_PER_US * (n * n % 17),
            .payload = header,
            .flow = {address_from_ipv4((const uint8_t[]){192, 0, 2, 1}),
                     address_from_ipv4((const uint8_t[]){198, 51, 100, 1}), 20000, 30000},
            .captured_bytes = sizeof header,
            .declared_bytes = 172,
            .ip_bytes = 200,
        };
        struct capture_batch batch = {.datagrams = &datagram,
                                      .count = 1,
                                      .now_ns = datagram.time_ns,
                                      .drops = {dropped, datagram.time_ns}};
        struct error error;
        if (!monitor_feed(monitor, &batch, &error))
            return false;
    }
    return true;
}

// As a live capture does while nothing arrives.
static void wait_between(struct monitor *monitor, int64_t from_s, int64_t to_s) {
    for (int64_t second = from_s; second <= to_s; second++) {
        struct error error;
        struct capture_batch batch = {.now_ns = START_NS + second * NS_PER_S};
        assert_true(monitor_feed(monitor, &batch, &error));
    }
}

static void test_windows_close_verdicts_lapse_and_paths_end_without_packets(void **state) {
    (void)state;
    struct heard heard;
    struct monitor *monitor = start(&heard);
    assert_true(send_call(monitor, 0, 500, 1, 0));
    assert_int_equal(heard.windows, 0);
    wait_between(monitor, 10, 10);
    assert_int_equal(heard.windows, 1);
    assert_int_equal(heard.window.admission.verdict, VERDICT_ADMIT);
    assert_near(heard.window.observed_bps, 80e3, 0.001);
    wait_between(monitor, 10, 30);
    assert_int_equal(heard.window.admission.verdict, VERDICT_UNKNOWN);
    wait_between(monitor, 30, 300);
    assert_int_equal(heard.streams, 1);
    assert_int_equal(heard.paths, 0);
    wait_between(monitor, 300, 700);
    assert_int_equal(heard.paths, 1);
    monitor_finish(monitor);
    assert_int_equal(heard.windows, 3);
    assert_int_equal(heard.streams + heard.paths, 2);
    monitor_destroy(monitor);
}

static enum verdict verdict_on_half_a_call(uint64_t dropped) {
    struct heard heard;
    struct monitor *monitor = start(&heard);
    assert_true(send_call(monitor, 0, 250, 1, 0) && send_call(monitor, 250, 500, 2, dropped));
    wait_between(monitor, 10, 10);
    monitor_destroy(monitor);
    return heard.window.admission.verdict;
}

static void test_only_the_networks_loss_rejects(void **state) {
    (void)state;
    assert_int_equal(verdict_on_half_a_call(0), VERDICT_REJECT);
    assert_int_equal(verdict_on_half_a_call(1), VERDICT_ADMIT);
}

static void test_each_failed_allocation_is_told(void **state) {
    (void)state;
    long successes = 0;
    for (bool failed = true; failed; successes++) {
        struct heard heard;
        allocation_fail_after(successes);
        struct monitor *monitor = start(&heard);
        bool fed = monitor && send_call(monitor, 0, 510, 1, 0);
        failed = allocation_has_failed();
        assert_int_equal(fed, !failed);
        if (monitor)
            monitor_finish(monitor);
        assert_true(heard.windows == 0 || heard.paths == 1);
        monitor_destroy(monitor);
    }
    assert_true(successes > 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_windows_close_verdicts_lapse_and_paths_end_without_packets),
        cmocka_unit_test(test_only_the_networks_loss_rejects),
        cmocka_unit_test(test_each_failed_allocation_is_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
