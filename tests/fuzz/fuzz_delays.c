// Any pattern of delays, sizes, losses and pauses must give a path figures that make sense.
#include "base/random.h"
#include "base/time.h"
#include "estimator/monitor.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

enum {
    SENDERS = 40,
    MOST_RUNS = 24,
};

// The first bytes of an input.
struct choices {
    uint8_t link, burst, method, window;
};

// The rest: packets from some senders in turn, with delays of one law.
struct run {
    uint8_t senders, packets, gap, noise, drift, step, sizes, faults;
};

struct feed {
    struct monitor *monitor;
    struct random random;
    int64_t sent_ns;
    int64_t offset_ns;
    uint16_t sequences[SENDERS];
};

static void check_reading(const struct load_reading *load) {
    if (!(0 <= load->low && load->low <= load->high && load->high <= 1))
        abort();
    if (load->utilization < load->low - 1e-9 || load->utilization > load->high + 1e-9)
        abort();
    if (isnan(load->utilization) != (load->unknown_cause != UNKNOWN_CAUSE_NONE))
        abort();
}

static void check_report(void *context, const struct path_report *report) {
    (void)context;
    check_reading(&report->load);
    check_reading(&report->condition.load);
    const struct admission *admission = &report->admission;
    if ((admission->verdict == VERDICT_ADMIT) != (admission->calls_available >= 1) ||
        strstr(admission->reason, "nan") || strstr(admission->reason, "inf") ||
        !isfinite(report->observed_bps))
        abort();
    size_t length = strlen(admission->reason);
    if (length == 0 || admission->reason[length - 1] != '.')
        abort();
}

// From 0, through a microsecond, to about an hour.
static int64_t span_ns(unsigned code) {
    return code ? (int64_t)(1e3 * exp2(code / 8.0)) : 0;
}

static void send_packet(struct feed *feed, const struct run *run, uint8_t sender) {
    bool lost = random_bits(&feed->random) % 64 < run->faults % 16U;
    unsigned sequence = feed->sequences[sender] += lost ? 2 : 1;
    uint32_t ticks = (uint32_t)(feed->sent_ns / (125 * NS_PER_US));
    uint8_t type = run->faults & 0x10 ? 34 : 0; // video, or G.711
    uint8_t header[] = {0x80,        type,       sequence >> 8, sequence, ticks >> 24,
                        ticks >> 16, ticks >> 8, ticks,         0,        0,
                        1,           sender};
    uint32_t bytes = 12 + (uint32_t)(random_bits(&feed->random) % (1 + run->sizes * run->sizes));
    double noise_ns = random_exponential(&feed->random, (double)span_ns(run->noise / 2));
    struct datagram datagram = {
        .time_ns = feed->sent_ns + feed->offset_ns + (int64_t)noise_ns,
        .payload = header,
        .flow = {address_from_ipv4((const uint8_t[]){192, 0, 2, sender}),
                 address_from_ipv4((const uint8_t[]){198, 51, 100, 1}), 20000, 30000},
        .captured_bytes = sizeof header,
        .declared_bytes = bytes,
        .ip_bytes = bytes + 28,
    };
    struct capture_batch batch = {.datagrams = &datagram, .count = 1, .now_ns = datagram.time_ns};
    struct error error;
    if (!monitor_feed(feed->monitor, &batch, &error))
        abort();
}

static void send_run(struct feed *feed, const struct run *run) {
    uint8_t senders = 1 + run->senders % SENDERS;
    feed->offset_ns += (run->faults & 0x20 ? -1 : 1) * span_ns(run->step);
    for (unsigned packet = 0; packet < 4U * run->packets; packet++) {
        feed->sent_ns += span_ns(run->gap / 2) / senders;
        feed->offset_ns += (run->faults & 0x40 ? -1 : 1) * span_ns(run->drift / 2);
        send_packet(feed, run, packet % senders);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct choices choices;
    if (size < sizeof choices)
        return 0;
    memcpy(&choices, data, sizeof choices);
    struct monitor_settings settings = {
        .rtp.window_ns = (1 + choices.window) * NS_PER_S / 4,
        .policy = {0.8, 0.01, 0.05, NAN},
        .method = choices.method % 3,
        .link_bps = choices.link ? 1e3 * exp2(choices.link / 9.0) : NAN,
        .burst_bytes = choices.burst > 128 ? exp2((choices.burst - 128) / 5.0) : 0,
        .priority_bps = choices.method & 0x80 ? 300e3 : 0,
        .table =
            choices.method & 0x40 ? &table_builtins[choices.window % table_builtin_count] : NULL,
    };
    struct monitor_listener listener = {.window_closed = check_report, .path_ended = check_report};
    struct error error;
    struct feed feed = {monitor_create(&settings, &listener, &error),
                        .sent_ns = 1700000000 * NS_PER_S};
    struct run run;
    for (size_t i = 0; i < MOST_RUNS && sizeof choices + (i + 1) * sizeof run <= size; i++) {
        memcpy(&run, data + sizeof choices + i * sizeof run, sizeof run);
        send_run(&feed, &run);
    }
    monitor_finish(feed.monitor);
    monitor_destroy(feed.monitor);
    return 0;
}
