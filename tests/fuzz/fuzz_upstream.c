// Two captures of any packets at any times, with header extensions and other traffic among them.
// The input is the pace, and then a series of runs.
#include "base/random.h"
#include "base/time.h"
#include "estimator/monitor.h"
#include "estimator/sender/upstream.h"
#include "tests/fuzz/fuzz.h"

#include <assert.h>
#include <math.h>

enum {
    SENDERS = 8,
    MOST_RUNS = 16,
    PAYLOAD_BYTES = 44,
    CALL_IP_BYTES = 200,
};

enum fault {
    FAULT_TRANSLATED = 1 << 0,
    FAULT_RELAYED = 1 << 1,
    FAULT_ONE_SSRC = 1 << 2,
    FAULT_BOTH_WAYS = 1 << 3,
    FAULT_EXTENSION = 1 << 4,
    FAULT_DOUBLED = 1 << 5,
    FAULT_STEPS_BACK = 1 << 6,
    FAULT_STEPS_THERE = 1 << 7,
};

struct run {
    uint8_t senders, packets, gap, wait, step, lost_here, lost_there, leap, data, faults;
};

struct scene {
    struct upstream *upstream;
    struct monitor *monitor;
    struct random random;
    int64_t here_ns;
    int64_t there_ns;
    uint16_t sequences[SENDERS];
};

static void check_path(void *context, const struct path_report *report) {
    (void)context;
    const struct load_reading *load = &report->load;
    assert(0 <= load->low && load->low <= load->high && load->high <= 1);
    assert(!(load->utilization < load->low - 1e-9 || load->utilization > load->high + 1e-9));
    assert(report->lost >= 0 && !isinf(report->traffic.found_link_bps));
}

// From 0, through a microsecond, to about an hour.
static int64_t span_ns(unsigned code) {
    return code ? (int64_t)(1e3 * exp2(code / 8.0)) : 0;
}

static bool happens(struct scene *scene, uint8_t in_255) {
    return random_bits(&scene->random) % UINT8_MAX < in_255;
}

static struct flow flow_of(uint8_t network, uint8_t sender, bool back) {
    struct address phone = address_from_ipv4((const uint8_t[]){192, 0, network, sender});
    struct address server = address_from_ipv4((const uint8_t[]){198, 51, 100, 1});
    return (struct flow){back ? server : phone, back ? phone : server, 20000, 30000};
}

static void pass_here(struct scene *scene, const struct datagram *datagram) {
    upstream_show_here(scene->upstream, datagram, 1, datagram->time_ns);
    if (upstream_match(scene->upstream, datagram, 1) == 0) {
        upstream_stop_waiting(scene->upstream);
        size_t matched = upstream_match(scene->upstream, datagram, 1);
        assert(matched == 1);
    }
    upstream_hand_on(scene->upstream, datagram, 1);
    struct capture_batch batch = {.datagrams = datagram, .count = 1, .now_ns = datagram->time_ns};
    struct error error;
    bool fed = monitor_feed(scene->monitor, &batch, &error);
    assert(fed);
}

static void send_call(struct scene *scene, const struct run *run, uint8_t sender) {
    unsigned sequence = ++scene->sequences[sender];
    unsigned ticks = sequence * 160;
    uint64_t stamp = (uint64_t)scene->there_ns / (NS_PER_S >> 18);
    uint8_t first = run->faults & FAULT_EXTENSION ? 0x90 : 0x80;
    uint8_t ssrc = run->faults & FAULT_ONE_SSRC ? 0 : sender;
    uint8_t payload[PAYLOAD_BYTES] = {first,
                                      0,
                                      sequence >> 8,
                                      sequence,
                                      0,
                                      ticks >> 16,
                                      ticks >> 8,
                                      ticks,
                                      0,
                                      0,
                                      1,
                                      ssrc,
                                      0xBE,
                                      0xDE,
                                      0,
                                      1,
                                      0x32,
                                      stamp >> 16,
                                      stamp >> 8,
                                      stamp,
                                      sender,
                                      sequence >> 8,
                                      sequence};
    bool back = run->faults & FAULT_BOTH_WAYS && sender % 2;
    int64_t wait_ns = (int64_t)random_exponential(&scene->random, (double)span_ns(run->wait / 2));
    struct datagram datagram = {.time_ns = scene->there_ns + (back ? wait_ns : 0),
                                .payload = payload,
                                .flow =
                                    flow_of(run->faults & FAULT_TRANSLATED ? 9 : 2, sender, back),
                                .captured_bytes = sizeof payload,
                                .declared_bytes = CALL_IP_BYTES - 28,
                                .ip_bytes = CALL_IP_BYTES};
    struct sighting sighting;
    if (!happens(scene, run->lost_there) && sighting_of(&datagram, true, &sighting))
        upstream_add_there(scene->upstream, &sighting, 1, datagram.time_ns);
    datagram.time_ns = scene->here_ns + (back ? 0 : wait_ns);
    datagram.flow = flow_of(2, sender, back);
    payload[8] = payload[4] = run->faults & FAULT_RELAYED;
    for (int copy = 0; copy <= !!(run->faults & FAULT_DOUBLED); copy++) {
        if (!happens(scene, run->lost_here))
            pass_here(scene, &datagram);
    }
}

static void pass_time(struct scene *scene, int64_t ns) {
    scene->here_ns += ns;
    scene->there_ns += ns;
}

// Back to back, on a link that takes this long over a byte.
static void send_data(struct scene *scene, int64_t byte_ns) {
    for (uint64_t left = random_bits(&scene->random) % 4; left > 0; left--) {
        uint32_t ip_bytes = left == 3 ? 40 + random_bits(&scene->random) % 3000 : 1500;
        pass_time(scene, ip_bytes * byte_ns);
        pass_here(scene, &(struct datagram){.time_ns = scene->here_ns,
                                            .flow = flow_of(2, 100 + left, false),
                                            .ip_bytes = ip_bytes,
                                            .kind = DATAGRAM_OTHER});
    }
    pass_time(scene, CALL_IP_BYTES * byte_ns);
}

static void send_run(struct scene *scene, const struct run *run) {
    uint8_t senders = 1 + run->senders % SENDERS;
    int64_t *stepping = run->faults & FAULT_STEPS_THERE ? &scene->there_ns : &scene->here_ns;
    *stepping += (run->faults & FAULT_STEPS_BACK ? -1 : 1) * span_ns(run->step);
    scene->sequences[0] += run->leap * run->leap;
    for (unsigned packet = 0; packet < 4U * run->packets; packet++) {
        pass_time(scene, span_ns(run->gap / 2) / senders);
        if (run->data)
            send_data(scene, (int64_t)run->data * run->data);
        send_call(scene, run, packet % senders);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    struct scene scene = {upstream_create(), .here_ns = 1700000000 * NS_PER_S,
                          .there_ns = 1700007200 * NS_PER_S};
    bool begun = scene.upstream &&
                 upstream_begin(scene.upstream, data[0] % 2 ? UPSTREAM_LIVE : UPSTREAM_RECORDED);
    assert(begun);
    struct monitor_settings settings = {.rtp.window_ns = 5 * NS_PER_S,
                                        .policy = {0.8, 0.01, 0.05, NAN},
                                        .link_bps = NAN,
                                        .upstream = scene.upstream};
    struct monitor_listener listener = {.window_closed = check_path, .path_ended = check_path};
    struct error error;
    scene.monitor = monitor_create(&settings, &listener, &error);
    struct run run;
    for (size_t i = 0; i < MOST_RUNS && 1 + (i + 1) * sizeof run <= size; i++) {
        memcpy(&run, data + 1 + i * sizeof run, sizeof run);
        send_run(&scene, &run);
    }
    monitor_finish(scene.monitor);
    monitor_destroy(scene.monitor);
    upstream_destroy(scene.upstream);
    return 0;
}
