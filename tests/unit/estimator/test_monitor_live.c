// A live monitor works on a polling sender before each window ends.
#include "base/time.h"
#include "estimator/monitor.h"
#include "tests/support/near.h"
#include "tests/support/waits.h"

#include <arpa/inet.h>

enum {
    WINDOWS = 4,
    WINDOW_PACKETS = 500,
    PACKETS = WINDOWS * WINDOW_PACKETS,
};

static const double LINK_BPS = 4e6;
static const double DATA_LOAD = 0.4;
static const double CALL_LOAD = 50 * 8 * 214 / 4e6;

static struct datagram datagrams[PACKETS];

static void send_behind_poller(void) {
    const double tick_s = 4.13e-3;
    static uint32_t headers[PACKETS][3];
    struct waits waits = {{3}, DATA_LOAD, 1500 * 8 / LINK_BPS, 5e-6, 0};
    double woken_s = 0;
    for (uint32_t n = 0; n < PACKETS; n++) {
        while (woken_s < WAITS_GAP_S * n)
            woken_s += tick_s + random_exponential(&waits.random, 15e-6);
        memcpy(headers[n], (uint32_t[]){htonl(2U << 30 | n), htonl(160 * n), 7}, sizeof *headers);
        int64_t time_ns = llround((WAITS_START_S + woken_s + waits_next_s(&waits)) * 1e9);
        datagrams[n] = (struct datagram){
            .time_ns =
                n > 0 && time_ns < datagrams[n - 1].time_ns ? datagrams[n - 1].time_ns : time_ns,
            .payload = (const uint8_t *)headers[n],
            .flow = {address_from_ipv4((const uint8_t[]){192, 0, 2, 1}),
                     address_from_ipv4((const uint8_t[]){198, 51, 100, 1}), 20000, 30000},
            .captured_bytes = sizeof *headers,
            .declared_bytes = 172,
            .ip_bytes = 200,
        };
    }
}

struct heard {
    size_t count;
    struct path_report windows[WINDOWS + 1];
};

static void window_closed(void *context, const struct path_report *window) {
    struct heard *heard = context;
    assert_true(heard->count <= WINDOWS);
    heard->windows[heard->count++] = *window;
}

static void watch(size_t batch_datagrams, struct heard *heard) {
    struct monitor_settings settings = {.rtp.window_ns = 10 * NS_PER_S,
                                        .policy = {0.8, 0.01, 0.05, NAN},
                                        .link_bps = LINK_BPS,
                                        .is_live = true};
    struct error error;
    heard->count = 0;
    struct monitor *monitor =
        monitor_create(&settings, &(struct monitor_listener){heard, window_closed}, &error);
    for (size_t first = 0; first < PACKETS; first += batch_datagrams) {
        struct capture_batch batch = {datagrams + first, batch_datagrams,
                                      .now_ns = datagrams[first + batch_datagrams - 1].time_ns};
        assert_true(monitor_feed(monitor, &batch, &error));
    }
    monitor_finish(monitor);
    monitor_destroy(monitor);
    assert_int_equal(heard->count, WINDOWS);
}

static void test_each_window_has_its_load_and_its_packets_whatever_the_batches(void **state) {
    (void)state;
    static struct heard singly;
    static struct heard at_once;
    send_behind_poller();
    watch(1, &singly);
    watch(PACKETS, &at_once);
    for (size_t i = 0; i < WINDOWS; i++) {
        const struct path_report *window = &singly.windows[i];
        assert_int_equal(window->send_times, SEND_TIMES_TICKS);
        assert_within(window->load.utilization, DATA_LOAD + CALL_LOAD, 0.08);
        assert_within((double)window->delays.samples, WINDOW_PACKETS, 5);
        assert_within(at_once.windows[i].load.utilization, window->load.utilization, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_each_window_has_its_load_and_its_packets_whatever_the_batches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
