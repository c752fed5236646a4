// Packets whose format is not yet known. They are held for a few seconds. If the clock rate is
// still unknown then, they are measured without it and kept, to be measured again once it shows.
#include "rtp/stream/stream.h"

enum {
    DECISION_SPACING = 8, // try again when the hold has grown by one part in so many
    REBINDING_VOTES = 4,  // packets in a row, where the step of the timestamps stays as it was
};

static void drop_untimed(struct rtp_stream *stream, struct rtp_context *context) {
    context->held_packets -= stream->untimed.count;
    rtp_hold_clear(&stream->untimed);
}

// The observer has had these packets already.
static void measure_again(struct rtp_stream *stream, struct rtp_context *context) {
    rtp_context_deliver(context);
    rtp_stream_reset(stream, context, &stream->untimed.packets[0]);
    for (uint32_t i = 0; i < stream->untimed.count; i++) {
        const struct rtp_packet *packet = &stream->untimed.packets[i];
        rtp_stream_measure_as(stream, context, packet,
                              rtp_formats_find(&stream->formats, packet->payload_type));
        context->arrival_count = 0;
    }
    rtp_delay_new_origin(&stream->delay);
    drop_untimed(stream, context);
}

static void try_untimed(struct rtp_stream *stream, struct rtp_context *context) {
    if (stream->current && stream->untimed.count > 0 &&
        rtp_formats_retry_clock(stream->current, stream->untimed.packets, stream->untimed.count))
        measure_again(stream, context);
}

static void keep_untimed(struct rtp_stream *stream, struct rtp_context *context,
                         const struct rtp_packet *packet) {
    struct rtp_hold *untimed = &stream->untimed;
    if (!rtp_hold_add(untimed, packet)) {
        context->out_of_memory = true;
        drop_untimed(stream, context);
        return;
    }
    context->held_packets++;
    bool full = untimed->count >= RTP_MAX_UNTIMED_PACKETS ||
                context->held_packets >= RTP_MAX_HELD_IN_ALL / 2;
    // Packets that come out of the hold have just been tried.
    bool doubled = stream->hold.count == 0 && untimed->count == untimed->capacity;
    if (full || doubled || stream->ns_per_tick > 0)
        try_untimed(stream, context);
    if (full || stream->ns_per_tick > 0)
        drop_untimed(stream, context);
    else if (stream->current)
        rtp_formats_put_off_review(stream->current, 0);
}

static void measure_decided(struct rtp_stream *stream, struct rtp_context *context,
                            const struct rtp_packet *packet, struct rtp_used_format *used) {
    bool all_kept = stream->untimed.count == stream->packets;
    rtp_stream_measure_as(stream, context, packet, used);
    if (all_kept && (stream->untimed.count > 0 || stream->ns_per_tick == 0))
        keep_untimed(stream, context, packet);
}

// A wrong clock rate would look like a queue that grows without end, so the first packets wait
// until they roughly bear out the declared one.
static enum rtp_clock_verdict test_first_clock(const struct rtp_stream *stream,
                                               const struct rtp_used_format *used) {
    bool declared_media = used && used->format.role == RTP_ROLE_MEDIA &&
                          used->format.clock_hz != 0 &&
                          used->format.clock_source != RTP_CLOCK_INFERRED;
    return stream->packets == 0 && declared_media
               ? rtp_clock_test(stream->hold.packets, stream->hold.count, used->format.clock_hz)
               : RTP_CLOCK_PLAUSIBLE;
}

void rtp_stream_release(struct rtp_stream *stream, struct rtp_context *context, bool last_chance) {
    struct rtp_hold *hold = &stream->hold;
    struct rtp_declarations declarations = rtp_stream_declarations(stream, context);
    uint32_t done = 0;
    for (; done < hold->count; done++) {
        const struct rtp_packet *packet = &hold->packets[done];
        struct rtp_used_format *used =
            rtp_formats_use(&stream->formats, packet->payload_type, &declarations);
        if (used && used->format.role == RTP_ROLE_UNDECIDED &&
            !rtp_formats_decide(&stream->formats, used, packet, hold->count - done, last_chance,
                                &declarations))
            break;
        enum rtp_clock_verdict verdict = test_first_clock(stream, used);
        if (verdict == RTP_CLOCK_DOUBTFUL && !last_chance)
            break;
        measure_decided(stream, context, packet, used);
        if (verdict == RTP_CLOCK_WRONG) {
            stream->clock_check.contradicted = true;
            stream->withheld_flags = RTP_ARRIVAL_TIMED;
        }
    }
    rtp_hold_drop_oldest(hold, done);
    context->held_packets -= done;
    stream->next_decision_at = hold->count + hold->count / DECISION_SPACING + 1;
    if (hold->count > 0)
        stream->steady_type = RTP_NO_PAYLOAD_TYPE;
}

void rtp_stream_conclude(struct rtp_stream *stream, struct rtp_context *context) {
    rtp_stream_follow_call(stream, context, rtp_stream_latest(stream).time_ns);
    rtp_stream_release(stream, context, true);
    try_untimed(stream, context);
    rtp_delay_settle(&stream->delay);
    rtp_stream_check_clock(stream);
}

// A sender changes over some time after the offer, or never if that is refused. So a new clock
// holds from the packet whose timestamp it explains better than the old one does.
static bool shows_rebinding(const struct rtp_stream *stream, struct rtp_used_format *used,
                            const struct rtp_packet *packet) {
    const struct rtp_jitter *last = &stream->delay.jitter;
    if (used != stream->current || used->rebound_hz == used->format.clock_hz)
        return true;
    int32_t ticks = rtp_timestamp_step(last->timestamp, packet->timestamp);
    bool better =
        fabs(rtp_jitter_difference_ns(last, packet, (double)NS_PER_S / used->rebound_hz)) <
        fabs(rtp_jitter_difference_ns(last, packet, stream->ns_per_tick));
    used->rebound_votes = better ? used->rebound_votes + 1 : 0;
    return better && (ticks != stream->delay.usual_ticks || used->rebound_votes >= REBINDING_VOTES);
}

bool rtp_stream_add_unsteady(struct rtp_stream *stream, struct rtp_context *context,
                             const struct rtp_packet *packet) {
    struct rtp_hold *hold = &stream->hold;
    if (hold->count == 0) {
        struct rtp_declarations declarations = rtp_stream_declarations(stream, context);
        struct rtp_used_format *used =
            rtp_formats_use(&stream->formats, packet->payload_type, &declarations);
        if (used && used->rebound_hz != 0 && shows_rebinding(stream, used, packet))
            used = rtp_formats_rebind(&stream->formats, used, &declarations);
        if (!used || used->format.role != RTP_ROLE_UNDECIDED) {
            measure_decided(stream, context, packet, used);
            return true;
        }
    }
    if (!rtp_hold_add(hold, packet))
        return false;
    context->held_packets++;
    bool last_chance = hold->count >= RTP_MAX_HELD_PACKETS ||
                       context->held_packets >= RTP_MAX_HELD_IN_ALL ||
                       packet->time_ns - hold->packets[0].time_ns >= RTP_MAX_HOLD_NS;
    if (last_chance || hold->count >= stream->next_decision_at)
        rtp_stream_release(stream, context, last_chance);
    return true;
}
