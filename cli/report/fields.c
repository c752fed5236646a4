#include "cli/report/fields.h"

#include "base/time.h"
#include "cli/render/figure.h"
#include "cli/report/top_talkers.h"

void fields_flow(struct record *record, const struct flow *flow) {
    char address[ADDRESS_TEXT_BYTES];
    record_text(record, "src", address_format(&flow->src, address));
    record_count(record, "sport", flow->sport);
    record_text(record, "dst", address_format(&flow->dst, address));
    record_count(record, "dport", flow->dport);
}

static void put_identity(struct record *record, const struct rtp_stream_report *stream) {
    fields_flow(record, &stream->flow);
    record_text(record, "ssrc", figure_ssrc(stream->ssrc).text);
    record_count(record, "payload_type", stream->payload_type);
    record_text(record, "codec", stream->codec);
    record_text(record, "media", rtp_media_name(stream->media));
    record_whole(record, "clock_hz", stream->clock_hz);
    record_text(record, "clock_source", rtp_clock_source_name(stream->clock_source));
    record_number(record, "packet_interval_ms", stream->packet_interval_ms);
    record_whole(record, "ip_bps", stream->ip_bps);
}

static void put_counts(struct record *record, const struct rtp_stream_report *stream) {
    record_count(record, "packets", stream->packets);
    record_count(record, "lost", stream->lost);
    record_number(record, "loss_share", stream->loss_share);
    record_whole(record, "rfc_lost", (double)stream->rfc_lost);
    record_count(record, "duplicates", stream->duplicates);
    record_count(record, "reordered", stream->reordered);
    record_count(record, "event_packets", stream->event_packets);
    record_count(record, "sequence_restarts", stream->sequence_restarts);
    record_count(record, "timestamp_jumps", stream->timestamp_jumps);
    record_count(record, "loss_bursts", stream->bursts.count);
    record_count(record, "longest_burst_packets", stream->bursts.longest_packets);
    record_number(record, "mean_burst_packets", stream->bursts.mean_packets);
    record_number(record, "burst_ratio", stream->bursts.ratio);
}

static void put_quality(struct record *record, const struct rtp_stream_report *stream,
                        double start_s) {
    const struct rtp_quality *quality = &stream->quality;
    record_number(record, "jitter_mean_ms", stream->jitter_mean_ms);
    record_number(record, "jitter_max_ms", stream->jitter_max_ms);
    record_number(record, "rfc_jitter_mean_ms", stream->rfc_jitter_mean_ms);
    record_number(record, "rfc_jitter_max_ms", stream->rfc_jitter_max_ms);
    record_number(record, "fixed_discard_share", quality->fixed_discard_share);
    record_number(record, "adaptive_discard_share", quality->adaptive_discard_share);
    record_number(record, "r_factor", quality->r_factor);
    record_number(record, "mos", quality->mos);
    record_flag(record, "mos_approximate", quality->approximate);
    record_number(record, "worst_window_mos", quality->worst_window_mos);
    record_number(record, "worst_window_start_s", start_s + quality->worst_window_start_s);
}

static void put_far_end(struct record *record, const struct rtp_far_end *far) {
    record_open_object(record, "far_end");
    record_count(record, "reports", far->reports);
    record_whole(record, "lost", far->lost);
    record_number(record, "loss_share", far->loss_share);
    record_number(record, "jitter_ms", far->jitter_ms);
    record_number(record, "jitter_max_ms", far->jitter_max_ms);
    record_number(record, "round_trip_ms", far->round_trip_ms);
    record_number(record, "xr_loss_share", far->xr_loss_share);
    record_number(record, "xr_discard_share", far->xr_discard_share);
    record_number(record, "xr_round_trip_ms", far->xr_round_trip_ms);
    record_number(record, "xr_r_factor", far->xr_r_factor);
    record_number(record, "xr_mos", far->xr_mos);
    record_close_object(record);
}

void fields_stream(struct record *record, const struct rtp_stream_report *stream, const char *path,
                   int64_t origin_ns) {
    double start_s = ns_to_s(stream->start_ns - origin_ns);
    record_number(record, "start_s", start_s);
    record_number(record, "duration_s", stream->duration_s);
    put_identity(record, stream);
    put_counts(record, stream);
    put_quality(record, stream, start_s);
    record_text(record, "path", path);
    record_text(record, "call_id", stream->call_id);
    record_text(record, "from", stream->from);
    record_text(record, "to", stream->to);
    put_far_end(record, &stream->far_end);
    record_open_list(record, "warnings");
    for (enum rtp_warning warning = 0; warning < RTP_WARNING_COUNT; warning++) {
        if (rtp_report_warns(stream, warning))
            record_text(record, NULL, rtp_warning_name(warning));
    }
    record_close_list(record);
    record_number(record, "max_delta_ms", stream->max_delta_ms);
    record_count(record, "dscp", stream->dscp);
    record_whole(record, "upstream_lost",
                 stream->crossing.direction ? (double)stream->crossing.lost : NAN);
    record_text(record, "direction", rtp_direction_name(stream->crossing.direction));
    record_count(record, "capture_missed", stream->capture_missed);
}

struct span_figures span_figures_of(const struct path_report *report) {
    double lost = fmax((double)report->lost, 0);
    return (struct span_figures){
        .start_s = report->start_s,
        .duration_s = report->duration_s,
        .streams = report->streams,
        .packets = report->packets,
        .lost = report->lost,
        .loss_share = report->packets ? lost / (lost + (double)report->packets) : NAN,
        .jitter_mean_s = report->jitter_mean_s,
        .queueing_p99_s = report->condition.queueing_p99_s,
        .observed_bps = report->observed_bps,
        .load = report->load,
        .verdict = report->admission.verdict,
        .quality_verdict = report->admission.quality_verdict,
        .calls_available = report->admission.calls_available,
    };
}

static void put_load(struct record *record, const struct load_reading *load) {
    record_number(record, "utilization", load->utilization);
    record_number(record, "utilization_low", load->low);
    record_number(record, "utilization_high", load->high);
}

static void put_span(struct record *record, const struct span_figures *span) {
    record_number(record, "start_s", span->start_s);
    record_number(record, "duration_s", span->duration_s);
    put_load(record, &span->load);
    record_text(record, "method", load_method_name(span->load.method));
    record_text(record, "verdict", verdict_name(span->verdict));
    record_whole(record, "calls_available", span->calls_available);
    record_count(record, "streams", span->streams);
    record_count(record, "packets", span->packets);
    record_whole(record, "lost", (double)span->lost);
    record_number(record, "loss_share", span->loss_share);
    record_number(record, "jitter_mean_ms", span->jitter_mean_s * MS_PER_S);
    record_number(record, "queueing_p99_ms", span->queueing_p99_s * MS_PER_S);
    record_whole(record, "observed_bps", span->observed_bps);
}

void fields_span(struct record *record, const struct span_figures *span) {
    put_span(record, span);
    record_text(record, "quality_verdict", verdict_name(span->quality_verdict));
}

void fields_path(struct record *record, const struct path_report *report) {
    struct span_figures span = span_figures_of(report);
    record_text(record, "name", report->name);
    put_span(record, &span);
    record_whole(record, "link_bps", path_given_link_bps(report));
    record_text(record, "reason", report->admission.reason);
    record_text(record, "codec", report->codec);
    record_text(record, "table", report->condition.table ? report->condition.table->name : NULL);
    record_number(record, "sender_noise_ms", report->sender_noise_s * MS_PER_S);
    record_open_object(record, "reported_outbound");
    put_load(record, &report->reported_outbound);
    record_close_object(record);
    record_open_object(record, "reported_inbound");
    put_load(record, &report->reported_inbound);
    record_close_object(record);
    record_text(record, "quality_verdict", verdict_name(span.quality_verdict));
    record_text(record, "send_times", send_times_name(report->send_times));
    double priority_bps = report->condition.link.priority_bps;
    record_whole(record, "priority_bps", priority_bps > 0 ? priority_bps : NAN);
    const struct traffic_reading *traffic = &report->traffic;
    bool is_found = traffic->found_link_bps > 0;
    record_whole(record, "found_link_bps", is_found ? traffic->found_link_bps : NAN);
    record_whole(record, "found_overhead_bytes", is_found ? traffic->overhead_bytes : NAN);
    record_text(record, "direction", rtp_direction_name(report->direction));
    top_talkers_fields(record, traffic);
}

void fields_answer(struct record *record, const struct path_report *path) {
    record_text(record, "verdict", verdict_name(path->admission.verdict));
    record_text(record, "reason", path->admission.reason);
    record_whole(record, "calls_available", path->admission.calls_available);
    record_text(record, "path", path->name);
    put_load(record, &path->condition.load);
    record_whole(record, "link_bps", path_given_link_bps(path));
    record_text(record, "quality_verdict", verdict_name(path->admission.quality_verdict));
}

static void put_capture_counts(struct record *record, const struct totals *totals) {
    const struct capture_statistics *capture = &totals->capture;
    record_open_object(record, "skipped");
    for (enum capture_skip skip = 0; skip < CAPTURE_SKIPS; skip++) {
        if (capture->skipped[skip])
            record_count(record, capture_skip_name(skip), capture->skipped[skip]);
    }
    record_close_object(record);
    record_open_object(record, "protocols");
    for (enum capture_protocol protocol = 0; protocol < CAPTURE_PROTOCOLS; protocol++) {
        if (capture->protocols[protocol])
            record_count(record, capture_protocol_name(protocol), capture->protocols[protocol]);
    }
    record_close_object(record);
    record_open_object(record, "limits");
    struct totals_limit limit;
    for (size_t i = 0; totals_limit(totals, i, &limit); i++)
        record_count(record, limit.key, limit.count);
    record_close_object(record);
}

void fields_capture(struct record *record, const struct totals *totals) {
    const struct capture_statistics *capture = &totals->capture;
    record_number(record, "start_unix_s", capture->packets ? ns_to_s(capture->first_ns) : NAN);
    record_number(record, "duration_s", totals_duration_s(totals));
    record_count(record, "packets", capture->packets);
    record_count(record, "rtp_packets", totals->rtp.rtp_packets);
    record_count(record, "rtcp_packets", totals->rtp.rtcp_packets);
    record_count(record, "sip_messages", totals->rtp.sip_messages);
    record_count(record, "sip_cut", totals->rtp.sip_cut);
    record_count(record, "hep_messages", totals->rtp.hep_messages);
    record_count(record, "hep_skipped", totals->rtp.hep_skipped);
    record_count(record, "streams", totals->rtp.streams);
    record_count(record, "calls", totals->rtp.calls);
    record_count(record, "filtered", capture->filtered);
    record_whole(record, "dropped", capture->dropped_known ? (double)capture->dropped : NAN);
    record_count(record, "time_steps_back", capture->time_steps_back);
    record_flag(record, "cut_off", capture->cut_off);
    put_capture_counts(record, totals);
    record_open_list(record, "warnings");
    for (size_t i = 0; i < capture->warning_count; i++)
        record_text(record, NULL, capture->warnings[i].message);
    struct phrase conflict = totals_rate_conflict(&totals->rate_conflict);
    if (conflict.text[0])
        record_text(record, NULL, conflict.text);
    record_close_list(record);
}
