// Turns a stream's running state into its figures.
#include "rtp/measure/emodel.h"
#include "rtp/stream/stream.h"

static const double MS_PER_S = 1000;
static const double BITS_PER_BYTE = 8;
static const double SEEN_TWICE_SHARE = 0.4;

static uint64_t packets_of(const struct rtp_stream *stream, const struct rtp_used_format *used) {
    return used->packets +
           (used == stream->current ? stream->packets - stream->current_counted : 0);
}

const struct rtp_used_format *rtp_stream_main_format(const struct rtp_stream *stream) {
    const struct rtp_used_format *main_format =
        stream->current ? stream->current : stream->formats.first;
    for (size_t i = 0; i < stream->formats.count; i++) {
        const struct rtp_used_format *used = RTP_FORMAT_AT(&stream->formats, i);
        if ((used->format.role == RTP_ROLE_MEDIA || !stream->current) &&
            packets_of(stream, used) > packets_of(stream, main_format))
            main_format = used;
    }
    return main_format;
}

const char *rtp_stream_codec(const struct rtp_stream *stream) {
    return rtp_stream_main_format(stream)->format.name;
}

enum rtp_media rtp_stream_media(const struct rtp_stream *stream) {
    return rtp_stream_main_format(stream)->format.media;
}

bool rtp_stream_opens_call(const struct rtp_stream *stream) {
    return stream->opens_call;
}

bool rtp_stream_matched(const struct rtp_stream *stream) {
    return stream->call ? stream->call->matched : stream->matched_without_call;
}

static int64_t elapsed_ns(const struct rtp_stream *stream) {
    int64_t span_ns = rtp_stream_latest(stream).time_ns - stream->origin_ns;
    return span_ns > 0 ? span_ns : 0;
}

double rtp_stream_interval_s(const struct rtp_stream *stream) {
    const struct rtp_delay *delay = &stream->delay;
    if (delay->usual_ticks == 0 || stream->clock_check.contradicted)
        return NAN;
    return delay->video ? fabs(ns_to_s(delay->jitter.time_ns - stream->origin_ns)) /
                              (double)delay->jitter.steps
                        : delay->usual_ticks * stream->ns_per_tick / (double)NS_PER_S;
}

struct rtp_codec_impairment rtp_stream_impairment(const struct rtp_stream *stream,
                                                  const struct rtp_used_format *used) {
    if (!used)
        return rtp_emodel_codec("", NAN);
    double bits =
        used->longest_payload_bytes > 0 ? BITS_PER_BYTE * used->longest_payload_bytes : NAN;
    return rtp_emodel_codec(used->format.name, bits / rtp_stream_interval_s(stream));
}

static double ratio(double part, double whole) {
    return whole > 0 ? part / whole : NAN;
}

static void report_identity(const struct rtp_stream *stream, struct rtp_stream_report *report) {
    const struct rtp_used_format *main_format = rtp_stream_main_format(stream);
    report->id = stream->id;
    report->flow = stream->key.flow;
    report->ssrc = stream->key.ssrc;
    report->matched = rtp_stream_matched(stream);
    report->start_ns = stream->start_ns;
    report->duration_s = ns_to_s(elapsed_ns(stream));
    report->payload_type = main_format->payload_type;
    memcpy(report->codec, main_format->format.name, sizeof report->codec);
    report->media = main_format->format.media;
    report->clock_hz =
        main_format->format.clock_hz != 0 ? (double)main_format->format.clock_hz : NAN;
    report->clock_source = main_format->format.clock_source;
    report->packet_interval_ms = MS_PER_S * rtp_stream_interval_s(stream);
    report->dscp = rtp_dscp_commonest(stream->dscp_tally, stream->dscp, stream->packets);
    if (stream->call) {
        memcpy(report->call_id, stream->call->id, sizeof report->call_id);
        memcpy(report->from, stream->call->from, sizeof report->from);
        memcpy(report->to, stream->call->to, sizeof report->to);
    }
}

static void report_counts(const struct rtp_stream *stream, struct rtp_stream_report *report) {
    const struct rtp_sequence *sequence = &stream->sequence;
    double received = (double)(stream->packets - sequence->duplicates);
    double lost = (double)sequence->lost;
    report->packets = stream->packets + stream->hold.count;
    report->duplicates = sequence->duplicates;
    report->reordered = sequence->reordered;
    report->lost = sequence->lost;
    report->capture_missed = stream->missed.packets;
    report->rfc_lost = (int64_t)(sequence->lost + sequence->skipped - sequence->duplicates);
    report->loss_share = ratio(lost, received + lost);
    report->sequence_restarts = sequence->restarts;
    report->timestamp_jumps = stream->delay.timestamp_jumps;
    for (size_t i = 0; i < stream->formats.count; i++) {
        if (RTP_FORMAT_AT(&stream->formats, i)->format.role == RTP_ROLE_EVENT)
            report->event_packets += RTP_FORMAT_AT(&stream->formats, i)->packets;
    }
    report->mean_ip_bytes = ratio((double)stream->ip_bytes, (double)stream->packets);
    // The duration spans one interval fewer than there are packets.
    report->ip_bps =
        ratio(BITS_PER_BYTE * report->mean_ip_bytes * (received - 1), report->duration_s);

    struct rtp_bursts *bursts = &report->bursts;
    bursts->count = rtp_sequence_bursts(sequence);
    bursts->longest_packets = rtp_sequence_longest_burst(sequence);
    bursts->mean_packets = ratio(lost, (double)bursts->count);
    bursts->ratio = rtp_emodel_burst_ratio(report->loss_share, bursts->mean_packets);
}

// Rounded to a picosecond, below which there is only the arithmetic's own noise.
static double jitter_ms(const struct rtp_jitter *jitter, double value_ns) {
    const double parts_per_ns = 1000;
    return jitter->steps > 0 ? rint(value_ns * parts_per_ns) / parts_per_ns / (double)NS_PER_MS
                             : NAN;
}

static void report_timing(const struct rtp_stream *stream, struct rtp_stream_report *report) {
    const struct rtp_jitter *rfc = &stream->rfc_jitter;
    report->rfc_jitter_mean_ms = jitter_ms(rfc, ratio(rfc->sum_ns, (double)rfc->steps));
    report->rfc_jitter_max_ms = jitter_ms(rfc, rfc->max_ns);
    report->max_delta_ms =
        stream->packets > 1 ? (double)stream->max_delta_ns / (double)NS_PER_MS : NAN;

    struct rtp_jitter network = stream->delay.jitter;
    if (stream->clock_check.contradicted) {
        network.steps = 0;
        for (unsigned i = 0; i < report->history.count; i++)
            report->history.jitter_ms[i] = NAN;
    }
    report->jitter_mean_ms = jitter_ms(&network, ratio(network.sum_ns, (double)network.steps));
    report->jitter_max_ms = jitter_ms(&network, network.max_ns);
    report->jitter_ms = jitter_ms(&network, network.now_ns);

    bool played = report->media == RTP_MEDIA_AUDIO && network.steps > 0;
    double received = played ? (double)(stream->packets - stream->sequence.duplicates) : 0;
    report->quality.fixed_discard_share = ratio((double)stream->delay.fixed_discards, received);
    report->quality.adaptive_discard_share =
        ratio((double)stream->delay.adaptive_discards, received);
}

static unsigned warnings_of(const struct rtp_stream *stream,
                            const struct rtp_stream_report *report) {
    const struct rtp_format *format = &rtp_stream_main_format(stream)->format;
    const bool raised[RTP_WARNING_COUNT] = {
        [RTP_WARNING_CLOCK_UNKNOWN] = format->clock_hz == 0 && stream->packets > 0,
        [RTP_WARNING_CLOCK_CONTRADICTED] = stream->clock_check.contradicted,
        [RTP_WARNING_SEQUENCE_RESTARTED] = report->sequence_restarts > 0,
        [RTP_WARNING_TIMESTAMP_JUMPED] =
            report->timestamp_jumps > 0 && !stream->clock_check.contradicted,
        [RTP_WARNING_CODEC_CHANGED] = stream->codec_changed,
        [RTP_WARNING_SEEN_TWICE] =
            (double)report->duplicates > SEEN_TWICE_SHARE * (double)report->packets,
        [RTP_WARNING_TIME_STEPPED_BACK] = stream->delay.time_stepped_back,
        [RTP_WARNING_RETRANSMISSION] = format->role == RTP_ROLE_REPAIR,
        [RTP_WARNING_CAPTURE_MISSED] = report->capture_missed > 0,
        [RTP_WARNING_JOINED_AND_CUT] = stream->cut.inferred,
    };
    unsigned warnings = 0;
    for (unsigned i = 0; i < RTP_WARNING_COUNT; i++)
        warnings |= (unsigned)raised[i] << i;
    return warnings;
}

void rtp_stream_report(const struct rtp_stream *stream, struct rtp_stream_report *report) {
    memset(report, 0, sizeof *report);
    report_identity(stream, report);
    report_counts(stream, report);
    struct rtp_totals totals = rtp_stream_totals(stream);
    // Events or noise alone are nothing to listen to.
    bool speech = report->media == RTP_MEDIA_AUDIO && stream->current;
    struct rtp_codec_impairment codec =
        rtp_stream_impairment(stream, rtp_stream_main_format(stream));
    rtp_timeline_report(&stream->timeline, elapsed_ns(stream), &totals, speech ? &codec : NULL,
                        report);
    report_timing(stream, report);
    report->far_end = rtp_feedback_report(&stream->feedback, report->clock_hz);
    if (stream->crossing)
        report->crossing = *stream->crossing;
    report->warnings = warnings_of(stream, report);
}

struct rtp_crossing *rtp_stream_crossing(const struct rtp_stream *stream) {
    return stream->crossing;
}

unsigned rtp_stream_send_time_id(const struct rtp_stream *stream) {
    return stream->call ? sip_call_send_time_id(stream->call, &stream->key.flow) : 0;
}
