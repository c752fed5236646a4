#include "tests/support/waits.h"

enum {
    SEGMENT_PACKETS = 500,
    PACKET_BYTES = 20, // so small that the stream itself is no load
};

double waits_next_s(struct waits *waits) {
    for (double left_s = WAITS_GAP_S;;) {
        double next_s = random_exponential(&waits->random, waits->service_s / waits->load);
        waits->work_s = fmax(0, waits->work_s - fmin(next_s, left_s));
        if (next_s >= left_s)
            return waits->work_s + random_exponential(&waits->random, waits->noise_s);
        waits->work_s += waits->service_s;
        left_s -= next_s;
    }
}

static struct wait_counts gather(struct waits *waits, double (*delay_s)(size_t), size_t segments) {
    struct wait_counts counts = {0};
    for (size_t segment = 0; segment < segments; segment++) {
        struct delay_sample samples[SEGMENT_PACKETS];
        float excess_s[SEGMENT_PACKETS];
        for (size_t i = 0; i < SEGMENT_PACKETS; i++) {
            excess_s[i] =
                (float)(waits ? waits_next_s(waits) : delay_s(segment * SEGMENT_PACKETS + i));
            float time_s = (float)(WAITS_GAP_S * (double)i) + excess_s[i];
            samples[i] = (struct delay_sample){time_s, excess_s[i], PACKET_BYTES, 0, 1};
        }
        struct segment part = {samples, excess_s, SEGMENT_PACKETS};
        wait_counts_note_delays(&counts, part);
        wait_counts_note_waits(&counts, part, (struct lateness){SEND_TIMES_TIMESTAMPS}, 0);
    }
    wait_counts_weigh_by_time(&counts, counts.stream_time_s);
    return counts;
}

struct wait_counts waits_counted(struct waits waits, size_t segments) {
    return gather(&waits, NULL, segments);
}

struct wait_counts pattern_counted(double (*delay_s)(size_t packet), size_t segments) {
    return gather(NULL, delay_s, segments);
}

static struct tick_scratch scratch;
static struct probe_digestion digestion = {.scratch = &scratch};

struct probe waits_open_probe(double link_bps) {
    static struct probe_store store;
    static struct probe_findings findings;
    static union log_entry entries[LOG_LONG_ENTRIES];
    static struct bottleneck link;
    link = (struct bottleneck){link_bps};
    digestion.link_s_per_byte = isnan(link_bps) ? 0 : (float)(8 / link_bps);
    struct probe probe;
    probe_open(&probe, &store, entries, &link);
    probe.log.is_long = true;
    findings = (struct probe_findings){0};
    store.findings = &findings;
    return probe;
}

struct logged_sample *waits_send(struct probe *probe, size_t packet, double delay_s,
                                 struct rtp_arrival arrival) {
    if ((packet > 0 && packet % SEGMENT_PACKETS == 0) || sample_log_is_full(&probe->log))
        probe_digest(probe, false, digestion);
    arrival.transit_ns = llround(delay_s * 1e9);
    arrival.time_ns =
        llround((WAITS_START_S + WAITS_GAP_S * (double)packet) * 1e9) + arrival.transit_ns;
    arrival.ip_bytes = arrival.ip_bytes ? arrival.ip_bytes : WAITS_IP_BYTES;
    if (!sample_log_continues(&probe->log, &arrival))
        probe_restart(probe, &arrival, digestion);
    struct logged_sample *sample = sample_log_record(&probe->log, &arrival, 0);
    sample->weight = 1;
    return sample;
}

const struct probe_store *waits_close_probe(struct probe *probe) {
    probe_digest(probe, true, digestion);
    return probe->store;
}
