#include "estimator/path/path.h"

#include "base/time.h"
#include "estimator/admission/reason.h"
#include "estimator/path/condition.h"
#include "estimator/sender/wait_statistics.h"

#include <stdlib.h>

// A verdict lapses this long after the last delays.
static const int64_t VERDICT_LIFE_NS = 20 * NS_PER_S;

void path_init(struct path *path, struct bottleneck bottleneck, struct member_memory *memory) {
    *path = (struct path){.link.bottleneck = bottleneck};
    path->condition.load.unknown_cause = UNKNOWN_CAUSE_STALE;
    members_init(&path->members, bottleneck, memory);
}

bool path_is_active(const struct path *path) {
    return path->members.window.packets > 0 ||
           path->condition.load.unknown_cause != UNKNOWN_CAUSE_STALE;
}

// Takes the window's counts and delays from the streams.
static struct span take_span(struct path *path, const struct window *window, int64_t start_ns) {
    struct window_counts counts = path->members.window;
    struct span span = {
        .duration_s = ns_to_s(window->end_ns - start_ns),
        .rtp_bytes = (double)counts.ip_bytes,
        .rtp_packets = (double)counts.packets,
        .other_bytes = path->traffic_reading.other_ip_bytes,
        .other_packets = path->traffic_reading.other_packets,
        .unplaced_bytes = path->traffic_reading.unplaced_ip_bytes,
        .cover = path->traffic_reading.cover,
    };
    path->has_new_stream = false;
    span.lost_packets = (double)counts.lost;
    span.sent_packets = (double)counts.packets + fmax(0, span.lost_packets);
    members_gather_waits(&path->members, &span.waits);
    wait_counts_weigh_by_time(&span.waits, span.duration_s);
    return span;
}

// Without delays of our own, the far end's reports are the next best thing.
static struct estimate without_delays(const struct path *path, const struct gauge *gauge,
                                      const struct reported *reported, bool untimed) {
    struct estimate estimate = reported_estimate(reported, gauge, path->link.bottleneck.link_bps);
    if (estimate.unknown_cause == UNKNOWN_CAUSE_NONE && gauge->method != LOAD_METHOD_DISTRIBUTION)
        return estimate;
    return estimate_unknown(LOAD_METHOD_OBSERVED,
                            untimed ? UNKNOWN_CAUSE_NO_CLOCK : UNKNOWN_CAUSE_FEW_SAMPLES);
}

static bool is_untimed(uint64_t packets, uint64_t timed_packets) {
    return timed_packets == 0 && packets > 2 * (uint64_t)BLOCK_SAMPLES;
}

static void describe(const struct path *path, const struct gauge *gauge, const struct span *span,
                     const struct gauge_reading *reading, const struct reported *reported,
                     struct path_report *report) {
    double link_bps = path->link.bottleneck.link_bps;
    double observed_bps = span_observed_bps(span);
    double least_share = observed_bps / link_bps;
    struct estimate estimate = counted_estimate(estimate_at_least(reading->estimate, least_share),
                                                span, &path->count_basis);
    *report = (struct path_report){
        .id = path->id,
        .duration_s = span->duration_s,
        .calls_started = members_calls_started(&path->members),
        .observed_bps = observed_bps,
        .jitter_mean_s = waits_jitter_s(&span->waits),
        .sender_noise_s = reading->sender_jitter_s,
        .send_times = waits_send_times(&span->waits),
        .load = estimate_reading(estimate_at_least(estimate, least_share)),
        .reported_outbound =
            estimate_reading(reported_estimate(&reported[REPORT_OUTBOUND], gauge, link_bps)),
        .reported_inbound =
            estimate_reading(reported_estimate(&reported[REPORT_INBOUND], gauge, link_bps)),
        .delays.samples = (uint64_t)span->waits.samples,
        .condition = path->condition,
        .admission = path->admission,
        .direction = path->direction,
        .traffic = path->traffic_reading,
    };
    if (span->rtp_bytes > 0)
        reason_fit_to_figure(&report->admission, &path->condition, &report->load);
    memcpy(report->name, path->name, sizeof report->name);
    memcpy(report->codec, path->usual_call.codec, sizeof report->codec);
    double total = waits_total(&span->waits);
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        report->delays.upper_edge_s[bin] = (float)delay_bin_end_s(bin);
        report->delays.measured_share[bin] =
            total > 0 ? (float)(span->waits.counts[bin] / total) : 0;
        report->delays.fitted_share[bin] = reading->expected_share[bin];
    }
}

static void add_to_whole(struct path *path, const struct span *span,
                         const struct window_counts *counts) {
    span_add(&path->whole, span);
    path->packets += counts->packets;
    path->timed_packets += counts->timed;
    path->lost += counts->lost;
    for (size_t direction = 0; direction < REPORT_DIRECTIONS; direction++) {
        reported_add(&path->whole_reported[direction], &path->reported[direction]);
        path->reported[direction] = (struct reported){0};
    }
}

static void note_found_rate(struct path *path, const struct gauge *gauge) {
    double given_bps = path->members.bottleneck.link_bps;
    if (isnan(given_bps))
        path->link.bottleneck.link_bps = path->traffic_reading.found_link_bps;
    path->count_basis = counted_basis(&path->traffic_reading, given_bps);
    // Whoever names a method wants its reading.
    if (gauge->method != LOAD_METHOD_AUTO)
        path->count_basis.link_bps = NAN;
}

static void note_packet_pairs(struct path *path) {
    struct pair_rate rate = packet_pairs_read(&path->members.pairs, path->members.window.streams);
    path->link.pairs_least_bps = rate.least_bps;
    path->link.pairs_bps = rate.peak_is_crowded ? rate.peak_bps : 0;
    path->link.pairs_are_links = rate.peak_is_the_link;
}

// The few packets of a short last window may bring a refusal, but cannot lift one.
static void decide(struct path *path, const struct path_context *context,
                   const struct window *window, struct path_condition condition) {
    struct admission admission =
        admission_decide(&condition, &context->policy, 0, path->admission.verdict);
    bool is_short = 2 * (window->end_ns - window->start_ns) < context->window_ns;
    bool lifts =
        (path->admission.verdict == VERDICT_REJECT && admission.verdict != VERDICT_REJECT) ||
        (path->admission.quality_verdict == VERDICT_REJECT &&
         admission.quality_verdict != VERDICT_REJECT);
    if (is_short && lifts && condition.load.unknown_cause != UNKNOWN_CAUSE_STALE)
        return;
    path->condition = condition;
    path->admission = admission;
}

void path_close_window(struct path *path, const struct path_context *context, struct gauge *gauge,
                       const struct window *window, struct path_report *report) {
    struct window_counts counts = path->members.window;
    int64_t start_ns = path_window_start_ns(path, window);
    if (path->packets == 0)
        path->first_ns = start_ns;
    double current_bps = members_current_bps(&path->members, start_ns, window->end_ns);
    usual_call_update(&path->usual_call, &path->members);
    note_found_rate(path, gauge);
    note_packet_pairs(path);
    struct span span = take_span(path, window, start_ns);

    struct gauge_reading reading = load_history_read_span(gauge, &path->link, &span);
    if (!gauge_has_enough(&span.waits))
        reading.estimate =
            estimate_at_least(without_delays(path, gauge, &path->reported[REPORT_OUTBOUND],
                                             is_untimed(counts.packets, counts.timed)),
                              span_observed_bps(&span) / path->link.bottleneck.link_bps);
    recent_quality_add(&path->quality, &span);

    struct estimate present = reading.estimate;
    if (span.waits.samples > 0) {
        load_history_add(&path->history, gauge, &path->link, &span, &reading, window->last);
        path->measured_ns = window->end_ns;
    } else if (llabs(window->end_ns - path->measured_ns) >= VERDICT_LIFE_NS) {
        load_history_settle(&path->history);
        if (counts.packets == 0) {
            present = estimate_unknown(LOAD_METHOD_OBSERVED, UNKNOWN_CAUSE_STALE);
            path->quality = (struct recent_quality){0};
        }
    }
    double suspected_share =
        steady_calls_close_window(&path->members.steady_calls, window->end_ns, span.duration_s);
    reading.estimate = steady_calls_widen(reading.estimate, suspected_share);
    decide(path, context, window, condition_of(path, &span, present, current_bps, suspected_share));

    describe(path, gauge, &span, &reading, path->reported, report);
    report->start_s = ns_to_s(window->start_ns - context->capture_start_ns);
    report->duration_s = ns_to_s(window->end_ns - window->start_ns);
    report->streams = counts.streams;
    report->packets = counts.packets;
    report->lost = counts.lost > 0 ? counts.lost : 0;
    if (counts.packets == 0)
        span = (struct span){0};
    else
        path->final_quiet_s = fmax(0, ns_to_s(window->end_ns - path->members.last_ns));
    add_to_whole(path, &span, &counts);
}

void path_report_whole(const struct path *path, const struct path_context *context,
                       const struct gauge *gauge, struct path_report *report) {
    struct gauge_reading reading = load_history_whole(
        &path->history, without_delays(path, gauge, &path->whole_reported[REPORT_OUTBOUND],
                                       is_untimed(path->packets, path->timed_packets)));
    double suspected_s = path->members.steady_calls.suspected_s;
    if (suspected_s > 0)
        reading.estimate =
            steady_calls_widen(reading.estimate, fmin(1, suspected_s / path->whole.duration_s));
    struct span whole = path->whole;
    // A path that has been quiet for longer ended with its last packet.
    if (path->final_quiet_s > LONGEST_PACKET_GAP_S && path->final_quiet_s < whole.duration_s) {
        whole.other_bytes *= 1 - path->final_quiet_s / whole.duration_s;
        whole.other_packets *= 1 - path->final_quiet_s / whole.duration_s;
        whole.duration_s -= path->final_quiet_s;
    }
    describe(path, gauge, &whole, &reading, path->whole_reported, report);
    report->start_s = ns_to_s(path->first_ns - context->capture_start_ns);
    report->streams = path->streams_started;
    report->packets = path->packets;
    report->lost = path->lost > 0 ? path->lost : 0;
}
