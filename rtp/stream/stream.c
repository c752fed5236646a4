#include "rtp/stream/stream.h"

void rtp_stream_reset(struct rtp_stream *stream, const struct rtp_context *context,
                      const struct rtp_packet *first) {
    stream->steady_type = RTP_NO_PAYLOAD_TYPE;
    stream->resumed_ns = stream->start_ns = stream->origin_ns = stream->update_due_ns =
        first->time_ns;
    stream->packets = stream->current_counted = stream->ip_bytes = 0;
    stream->max_delta_ns = 0;
    stream->dscp = first->dscp;
    stream->dscp_tally = (struct rtp_dscp_tally){0, stream->reserve->dscp_packets};
    stream->current = NULL;
    stream->codec_changed = false;
    stream->ns_per_tick = 0;
    stream->rfc_jitter = (struct rtp_jitter){0};
    stream->delay = (struct rtp_delay){.rise = &stream->reserve->rise};
    rtp_jitter_move_to(&stream->rfc_jitter, first);
    stream->missed = (struct rtp_missed){0};
    rtp_sequence_start(&stream->sequence, first, stream->reserve->gaps);
    rtp_episodes_start(&stream->episodes, first);
    rtp_timeline_start(&stream->timeline, context->settings.window_ns);
    for (size_t i = 0; i < stream->formats.count; i++)
        RTP_FORMAT_AT(&stream->formats, i)->packets = 0;
}

// Two legs of one call may both describe a stream, but they begin before it does.
bool rtp_stream_is_succeeded(const struct rtp_stream *stream, const struct rtp_context *context,
                             int64_t time_ns) {
    int64_t latest_ns = rtp_stream_latest(stream).time_ns;
    bool ended = stream->call && stream->call->dialog.ended;
    if (!ended && time_ns - latest_ns < RTP_GAP_NS)
        return false;
    const struct sip_call *next =
        sip_calls_find(&context->calls, &stream->key.flow, time_ns, time_ns);
    if (!next || next == stream->call || next->dialog.ended)
        return false;
    if (!ended) // or its BYE did not pass the probe
        return next->dialog.started_ns > latest_ns;
    return next->dialog.started_ns > stream->start_ns ||
           next->described_ns > stream->call->dialog.ended_ns;
}

void rtp_stream_follow_call(struct rtp_stream *stream, struct rtp_context *context,
                            int64_t latest_ns) {
    if (!stream->call) {
        stream->call =
            sip_calls_find(&context->calls, &stream->key.flow, stream->start_ns, latest_ns);
        if (!stream->call)
            return;
        sip_calls_join(&context->calls, stream->call);
    } else if (stream->call->revision == stream->call_revision ||
               stream->call->described_ns > latest_ns) {
        return;
    }
    stream->call_revision = stream->call->revision;
    struct rtp_declarations declarations = rtp_stream_declarations(stream, context);
    rtp_formats_redeclare(&stream->formats, &declarations);
    stream->steady_type = RTP_NO_PAYLOAD_TYPE;
}

struct rtp_stream *rtp_stream_create(struct rtp_context *context, const struct rtp_key *key,
                                     uint64_t id, struct rtp_hold *hold, bool repairs) {
    struct rtp_stream *stream = slab_take(&context->stream_pool, sizeof *stream);
    struct rtp_stream_reserve *reserve =
        stream ? slab_take(&context->reserve_pool, sizeof *reserve) : NULL;
    if (!reserve) {
        if (stream)
            slab_return(&context->stream_pool, stream, sizeof *stream);
        return NULL;
    }
    *stream = (struct rtp_stream){
        .key = *key,
        .id = id,
        .sibling = stream,
        .hold = *hold,
        .reserve = reserve,
        .formats.further = reserve->further_formats,
        .matched_without_call = !context->settings.match_pattern,
    };
    *hold = (struct rtp_hold){0};
    context->held_packets += stream->hold.count;
    rtp_stream_reset(stream, context, &stream->hold.packets[0]);
    rtp_stream_follow_call(stream, context, rtp_stream_latest(stream).time_ns);

    // The observer may ask for the codec from the start.
    struct rtp_declarations declarations = rtp_stream_declarations(stream, context);
    struct rtp_used_format *used =
        rtp_formats_use(&stream->formats, rtp_stream_latest(stream).payload_type, &declarations);
    if (repairs && used->format.role == RTP_ROLE_UNDECIDED)
        used->format = (struct rtp_format){"rtx", RTP_VIDEO_CLOCK_HZ, RTP_CLOCK_INFERRED,
                                           RTP_MEDIA_VIDEO, RTP_ROLE_REPAIR};
    return stream;
}

void rtp_stream_destroy(struct rtp_stream *stream, struct rtp_context *context, int64_t now_ns) {
    if (stream->call)
        sip_calls_leave(&context->calls, stream->call, now_ns);
    context->held_packets -= stream->hold.count + stream->untimed.count;
    rtp_hold_clear(&stream->hold);
    rtp_hold_clear(&stream->untimed);
    slab_return(&context->reserve_pool, stream->reserve, sizeof *stream->reserve);
    slab_return(&context->stream_pool, stream, sizeof *stream);
}

struct rtp_packet rtp_stream_latest(const struct rtp_stream *stream) {
    if (stream->hold.count > 0)
        return stream->hold.packets[stream->hold.count - 1];
    return (struct rtp_packet){.time_ns = stream->rfc_jitter.time_ns,
                               .timestamp = stream->rfc_jitter.timestamp,
                               .sequence = (uint16_t)stream->sequence.highest};
}

struct rtp_totals rtp_stream_totals(const struct rtp_stream *stream) {
    uint64_t lost = stream->sequence.lost - stream->missed.packets;
    // Which gaps the capture missed is not always known, so all are taken to be alike.
    double bursts = lost > 0 ? ceil((double)rtp_sequence_bursts(&stream->sequence) * (double)lost /
                                    (double)stream->sequence.lost)
                             : 0;
    return (struct rtp_totals){
        .received = (int64_t)(stream->packets - stream->sequence.duplicates),
        .lost = (int64_t)lost,
        .bursts = (int64_t)bursts,
        .discarded =
            stream->clock_check.contradicted ? 0 : (int64_t)stream->delay.adaptive_discards,
        .late = stream->clock_check.contradicted ? 0 : (int64_t)stream->delay.fixed_discards,
        .jitter_steps = (int64_t)stream->delay.jitter.steps,
        .jitter_sum_ns = stream->delay.jitter.sum_ns,
    };
}
