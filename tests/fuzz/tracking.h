// Drives a tracker from fuzz input, and checks what must hold for any input.
#ifndef TESTS_FUZZ_TRACKING_H
#define TESTS_FUZZ_TRACKING_H

#include "base/bytes.h"
#include "base/time.h"
#include "base/utf8.h"
#include "rtp/calls/sentence.h"
#include "rtp/tracker.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

enum {
    IPV4_AND_UDP_BYTES = 28
};

struct tracking {
    struct rtp_tracker *tracker;
    int64_t time_ns;
    uint16_t dropped_before; // the next datagram
    uint64_t arrivals;
    uint64_t reported_packets;
};

static inline void check_text(const char *text, size_t capacity) {
    size_t size = strnlen(text, capacity);
    assert(size < capacity);
    for (size_t i = 0; i < size;) {
        uint32_t code_point = 0;
        i += utf8_decode(text + i, size - i, &code_point);
        assert(code_point != UTF8_INVALID && !utf8_is_control(code_point));
    }
}

static inline void check_range(double value, double lowest, double highest) {
    assert(isnan(value) || (isfinite(value) && value >= lowest && value <= highest));
}

static inline uint64_t check_stream(const struct rtp_stream *stream) {
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    assert(report.duplicates + report.reordered < report.packets);
    assert(report.lost <= report.packets * UINT16_MAX && report.bursts.count <= report.lost);
    assert(report.capture_missed <= report.lost);
    check_range(report.loss_share, 0, 1);
    check_range(report.duration_s, 0, INFINITY);
    check_range(report.packet_interval_ms, 0, INFINITY);
    check_range(report.rfc_jitter_max_ms, 0, INFINITY);
    check_range(report.jitter_max_ms, 0, INFINITY);
    check_range(report.quality.fixed_discard_share, 0, 1);
    check_range(report.quality.adaptive_discard_share, 0, 1);
    check_range(report.quality.mos, 1, 4.5);
    check_range(report.quality.worst_window_mos, 1, report.quality.mos);
    check_range(report.far_end.round_trip_ms, 0, INFINITY);
    assert(report.history.count <= RTP_HISTORY_POINTS);
    for (unsigned i = 0; i < report.history.count; i++)
        check_range(report.history.loss_share[i], 0, 1);
    check_text(report.codec, sizeof report.codec);
    check_text(report.call_id, sizeof report.call_id);
    check_text(report.from, sizeof report.from);
    check_text(report.to, sizeof report.to);
    return report.packets;
}

static inline void *on_start(void *context, const struct rtp_stream *stream,
                             const struct flow *flow) {
    (void)flow;
    check_stream(stream);
    return context;
}

static inline void on_arrivals(void *context, const struct rtp_arrival *arrivals, size_t count) {
    assert(arrivals[count - 1].owner == context);
    ((struct tracking *)context)->arrivals += count;
}

static inline void on_far_reading(void *context, const struct address *sender,
                                  const struct address *reporter,
                                  const struct rtp_far_reading *reading) {
    (void)context, (void)sender, (void)reporter;
    check_range(reading->jitter_s, 0, INFINITY);
    check_range(reading->loss_share, 0, 1);
}

static inline void on_other(void *context, const struct datagram *datagram) {
    assert(datagram->time_ns == ((struct tracking *)context)->time_ns);
}

static inline void on_end(void *context, const struct rtp_stream *stream, void *owner) {
    assert(owner == context);
    ((struct tracking *)context)->reported_packets += check_stream(stream);
}

static inline void on_problem(void *context, const struct call_report *call,
                              const struct call_problem *problem) {
    (void)context;
    assert(problem >= call->problems && problem < call->problems + call->problem_count);
    assert(problem->start_ns > 0 && problem->end_ns >= problem->start_ns);
    check_range(problem->lost_share, 0, 1);
    check_range(problem->late_share, 0, 1);
    struct call_sentence sentence = call_problem_sentence(problem);
    assert(sentence.text[strlen(sentence.text) - 1] == '.');
}

static inline void on_call(void *context, const struct call_report *call) {
    struct call_report *copy = call_report_copy(call);
    assert(copy);
    check_range(copy->mos, 1, 4.5);
    check_range(copy->setup_s, 0, INFINITY);
    check_range(copy->duration_s, 0, INFINITY);
    check_text(copy->reason, sizeof copy->reason);
    for (size_t i = 0; i < copy->step_count; i++) {
        check_text(copy->steps[i].method, sizeof copy->steps[i].method);
        check_text(copy->steps[i].reason, sizeof copy->steps[i].reason);
    }
    for (size_t i = 0; i < copy->problem_count; i++)
        on_problem(context, copy, &copy->problems[i]);
    free(copy);
}

static inline void tracking_start(struct tracking *tracking, const char *match_pattern) {
    struct rtp_settings settings = {
        .clock_hz = {[127] = 1}, .window_ns = 2500 * NS_PER_MS, .match_pattern = match_pattern};
    struct rtp_observer observer = {tracking,       on_start, on_arrivals,
                                    on_far_reading, on_other, on_end};
    struct error error;
    *tracking = (struct tracking){.tracker = rtp_tracker_create(&settings, &observer, &error),
                                  .time_ns = 1700000000 * NS_PER_S};
    assert(tracking->tracker);
    struct call_listener listener = {.problem_found = on_problem, .call_ended = on_call};
    bool follows = rtp_tracker_follow_calls(tracking->tracker, &listener);
    assert(follows);
}

// Between 192.0.2.10 port 20000 and 198.51.100.1 port 30000.
static inline void tracking_feed(struct tracking *tracking, bool back, struct bytes payload,
                                 uint32_t cut_bytes) {
    struct address a = address_from_ipv4((uint8_t[]){192, 0, 2, 10});
    struct address b = address_from_ipv4((uint8_t[]){198, 51, 100, 1});
    // A copy of its own, so that ASan sees a read beyond the end.
    uint8_t *copy = malloc(payload.size > 0 ? payload.size : 1);
    assert(copy);
    bytes_copy(payload, 0, copy, payload.size);
    struct datagram datagram = {
        .time_ns = tracking->time_ns,
        .payload = copy,
        .flow = back ? (struct flow){b, a, 30000, 20000} : (struct flow){a, b, 20000, 30000},
        .captured_bytes = (uint32_t)payload.size,
        .declared_bytes = (uint32_t)payload.size + cut_bytes,
        .ip_bytes = IPV4_AND_UDP_BYTES + (uint32_t)payload.size + cut_bytes,
        .dropped_before = tracking->dropped_before,
    };
    bool fed = rtp_tracker_feed(tracking->tracker, &datagram, 1);
    assert(fed);
    rtp_tracker_advance(tracking->tracker, tracking->time_ns);
    rtp_tracker_review_calls(tracking->tracker);
    free(copy);
}

static inline void tracking_finish(struct tracking *tracking) {
    rtp_tracker_finish(tracking->tracker);
    rtp_tracker_finish_calls(tracking->tracker);
    assert(tracking->arrivals == tracking->reported_packets);
    assert(tracking->arrivals == rtp_tracker_counters(tracking->tracker)->rtp_packets);
    rtp_tracker_destroy(tracking->tracker);
}

#endif
