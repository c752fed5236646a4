#include "estimator/path/path.h"

#include "base/time.h"
#include "estimator/rate_check.h"

#include <stdlib.h>

// A verdict lapses this long after the last delays.
static const int64_t VERDICT_LIFE_NS = 20 * NS_PER_S;

void path_init(struct path *path, struct bottleneck bottleneck, struct member_memory *memory) {
    *path = (struct path){.bottleneck = bottleneck};
    path->condition.load.doubt = LOAD_DOUBT_STALE;
    members_init(&path->members, bottleneck.link_bps, bottleneck.burst_bytes > 0, memory);
}

bool path_is_active(const struct path *path) {
    return path->members.window.packets > 0 || path->condition.load.doubt != LOAD_DOUBT_STALE;
}

// Takes the window's counts and delays from the streams.
static struct span take_span(struct path *path, const struct window *window, int64_t start_ns) {
    struct window_counts counts = path->members.window;
    // A mirror port that doubles RTP doubles the rest too.
    double seen_once =
        counts.packets ? (double)counts.packets / (double)(counts.packets + counts.duplicates) : 1;
    struct span span = {
        .duration_s = ns_to_s(window->end_ns - start_ns),
        .rtp_bytes = (double)counts.ip_bytes,
        .rtp_framing_bytes = (double)counts.packets * LINK_FRAMING_BYTES,
        .other_bytes =
            seen_once * fmax(0, (double)path->other_bytes - (double)counts.reclaimed_bytes),
    };
    path->other_bytes = 0;
    if (!window->probe_dropped) {
        span.sent_packets = (double)counts.packets + (double)counts.lost;
        span.lost_packets = (double)counts.lost;
    }
    members_close_window(&path->members, window->last, &span.evidence);
    evidence_weigh_by_time(&span.evidence, span.duration_s);
    return span;
}

// Without delays of our own, the far end's reports are the next best thing.
static struct estimate without_delays(const struct path *path, const struct gauge *gauge,
                                      const struct reported *reported, bool untimed) {
    struct estimate estimate = reported_estimate(reported, gauge, path->bottleneck.link_bps);
    if (estimate.doubt == LOAD_DOUBT_NONE && gauge->method != LOAD_METHOD_DISTRIBUTION)
        return estimate;
    return estimate_unknown(LOAD_METHOD_OBSERVED,
                            untimed ? LOAD_DOUBT_NO_CLOCK : LOAD_DOUBT_FEW_SAMPLES);
}

static bool is_untimed(uint64_t packets, uint64_t timed_packets) {
    return timed_packets == 0 && packets > 2 * (uint64_t)FLOOR_BLOCK_SAMPLES;
}

// The pool speaks for the load, but the streams that are there now speak for their own part in it.
static void set_condition(struct path *path, struct estimate otherwise, double current_bps,
                          double suspected_share) {
    const struct span *pool = &path->trend.pool;
    struct path_condition *condition = &path->condition;
    *condition = (struct path_condition){
        .load = estimate_reading(otherwise),
        .link_bps = path->bottleneck.link_bps,
        .least_link_bps = path->bottleneck.link_bps,
        .safe_link_bps = path->bottleneck.link_bps,
        .loss_share = strain_loss_share(&path->strain),
        .queueing_p99_s = NAN,
        .call_bps = usual_call_bps(&path->usual_call),
    };
    if (!gauge_has_enough(&pool->evidence))
        return;
    const struct gauge_reading *reading = &path->trend.pool_reading;
    struct estimate estimate = reading->estimate;
    double growth = fmax(0, (current_bps - span_rtp_bps(pool)) / reading->least_link_bps);
    estimate.utilization += growth;
    estimate.low += growth;
    estimate.high += growth;
    condition->load =
        estimate_reading(steady_calls_widen(estimate_at_least(estimate, 0), suspected_share));
    condition->least_link_bps = reading->least_link_bps;
    condition->safe_link_bps = rate_check_safe_bps(&path->bottleneck, reading);
    condition->looks_slower = rate_check_looks_slower(&path->bottleneck, reading, &pool->evidence);
    condition->table = reading->table;
    condition->queueing_p99_s =
        fmax(0, strain_delay_s(&path->strain, &pool->evidence) - fmax(reading->noise_mean_s, 0));
}

static void describe(const struct path *path, const struct gauge *gauge, const struct span *span,
                     const struct gauge_reading *reading, const struct reported *reported,
                     struct path_report *report) {
    double link_bps = path->bottleneck.link_bps;
    double observed_bps = span_observed_bps(span);
    *report = (struct path_report){
        .id = path->id,
        .duration_s = span->duration_s,
        .streams_started = path->streams_started,
        .observed_bps = observed_bps,
        .jitter_mean_s = evidence_jitter_s(&span->evidence),
        .sender_noise_s = reading->noise_mean_s,
        .load = estimate_reading(estimate_at_least(reading->estimate, observed_bps / link_bps)),
        .reported_outbound =
            estimate_reading(reported_estimate(&reported[REPORT_OUTBOUND], gauge, link_bps)),
        .reported_inbound =
            estimate_reading(reported_estimate(&reported[REPORT_INBOUND], gauge, link_bps)),
        .delays.samples = (uint64_t)span->evidence.samples,
        .condition = path->condition,
        .admission = path->admission,
        .direction = path->direction,
        .traffic = path->traffic_reading,
    };
    if (span->rtp_bytes > 0)
        admission_explain_doubt(&report->admission, report->load.doubt, link_bps);
    memcpy(report->name, path->name, sizeof report->name);
    memcpy(report->codec, path->usual_call.codec, sizeof report->codec);
    double total = evidence_total(&span->evidence);
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        report->delays.upper_edge_s[bin] = (float)delay_bin_end_s(bin);
        report->delays.measured_share[bin] =
            total > 0 ? (float)(span->evidence.counts[bin] / total) : 0;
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

void path_close_window(struct path *path, struct path_context *context, const struct window *window,
                       struct path_report *report) {
    struct gauge *gauge = &context->gauge;
    struct window_counts counts = path->members.window;
    int64_t start_ns = path_window_start_ns(path, window);
    if (path->packets == 0)
        path->first_ns = start_ns;
    double current_bps = members_current_bps(&path->members, start_ns, window->end_ns);
    usual_call_update(&path->usual_call, &path->members);
    struct pace_reading pace = pace_read(&path->members.pace, counts.streams);
    path->bottleneck.paced_least_bps = pace.least_bps;
    path->bottleneck.paced_bps = pace.peak_is_the_link ? pace.peak_bps : 0;
    path->bottleneck.crowded_pace_bps = pace.peak_is_crowded ? pace.peak_bps : 0;
    struct span span = take_span(path, window, start_ns);

    struct gauge_reading reading = trend_read_span(gauge, &path->bottleneck, &span);
    if (!gauge_has_enough(&span.evidence))
        reading.estimate =
            estimate_at_least(without_delays(path, gauge, &path->reported[REPORT_OUTBOUND],
                                             is_untimed(counts.packets, counts.timed)),
                              span_observed_bps(&span) / path->bottleneck.link_bps);
    strain_add(&path->strain, &span);

    struct estimate present = reading.estimate;
    if (span.evidence.samples > 0) {
        trend_add(&path->trend, gauge, &path->bottleneck, &span, &reading, window->last);
        path->measured_ns = window->end_ns;
    } else if (llabs(window->end_ns - path->measured_ns) >= VERDICT_LIFE_NS) {
        trend_settle(&path->trend);
        if (counts.packets == 0) {
            present = estimate_unknown(LOAD_METHOD_OBSERVED, LOAD_DOUBT_STALE);
            path->strain = (struct strain){0};
        }
    }
    double suspected_share =
        steady_calls_close_window(&path->members.steady_calls, window->end_ns, span.duration_s);
    reading.estimate = steady_calls_widen(reading.estimate, suspected_share);
    set_condition(path, present, current_bps, suspected_share);
    path->admission =
        admission_decide(&path->condition, &context->policy, 0, path->admission.verdict);

    describe(path, gauge, &span, &reading, path->reported, report);
    report->start_s = ns_to_s(window->start_ns - context->capture_start_ns);
    report->duration_s = ns_to_s(window->end_ns - window->start_ns);
    report->streams = counts.streams;
    report->packets = counts.packets;
    report->lost = counts.lost > 0 && !window->probe_dropped ? counts.lost : 0;
    if (counts.packets == 0)
        span = (struct span){0};
    add_to_whole(path, &span, &counts);
}

void path_report_whole(const struct path *path, const struct path_context *context,
                       struct path_report *report) {
    const struct gauge *gauge = &context->gauge;
    struct gauge_reading reading = trend_whole(
        &path->trend, without_delays(path, gauge, &path->whole_reported[REPORT_OUTBOUND],
                                     is_untimed(path->packets, path->timed_packets)));
    double suspected_s = path->members.steady_calls.suspected_s;
    if (suspected_s > 0)
        reading.estimate =
            steady_calls_widen(reading.estimate, fmin(1, suspected_s / path->whole.duration_s));
    describe(path, gauge, &path->whole, &reading, path->whole_reported, report);
    report->start_s = ns_to_s(path->first_ns - context->capture_start_ns);
    report->streams = path->streams_started;
    report->packets = path->packets;
    report->lost = path->lost > 0 ? path->lost : 0;
}
