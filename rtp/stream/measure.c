// What is done for each packet whose format is known.
#include "rtp/stream/stream.h"

// A step back in time that the stream's own course must not follow.
static const int64_t CLOCK_STEP_NS = NS_PER_S;

static void set_clock(struct rtp_stream *stream, uint32_t clock_hz) {
    double ns_per_tick = clock_hz != 0 ? (double)NS_PER_S / clock_hz : 0;
    if (ns_per_tick == stream->ns_per_tick)
        return;
    stream->ns_per_tick = ns_per_tick;
    stream->rfc_jitter.started = false;
    stream->clock_check = (struct rtp_clock_check){0};
    stream->withheld_flags = 0;
    rtp_delay_restart(&stream->delay);
}

static bool has_open_call_beside(const struct rtp_stream *stream) {
    for (const struct rtp_stream *other = stream->sibling; other != stream;
         other = other->sibling) {
        if (other->opens_call && other->call == stream->call)
            return true;
    }
    return false;
}

static void make_current(struct rtp_stream *stream, struct rtp_used_format *used) {
    if (!stream->current && used->format.media == RTP_MEDIA_AUDIO)
        stream->opens_call = !has_open_call_beside(stream);
    stream->codec_changed |= stream->current && stream->current != used;
    stream->current = used;
    stream->delay.video = used->format.media == RTP_MEDIA_VIDEO;
    stream->added_flags = stream->delay.video ? RTP_ARRIVAL_VIDEO : 0;
    set_clock(stream, used->format.clock_hz);
}

void rtp_stream_check_clock(struct rtp_stream *stream) {
    const struct rtp_delay *delay = &stream->delay;
    if (stream->clock_check.verified || !stream->current || !delay->jitter.started)
        return;
    rtp_clock_check_update(&stream->clock_check, &stream->current->format,
                           rtp_delay_unslipped_time_ns(delay), delay->jitter.timestamp,
                           delay->usual_ticks);
    bool in_doubt = stream->clock_check.contradicted || stream->clock_check.slow;
    stream->withheld_flags = in_doubt ? RTP_ARRIVAL_TIMED : 0;
}

static void turn_episodes(struct rtp_stream *stream, const struct rtp_totals *totals,
                          const struct rtp_packet *packet) {
    double ns_per_tick = stream->clock_check.contradicted ? 0 : stream->ns_per_tick;
    struct rtp_turn turn = {
        .packet = packet,
        .previous_ns = stream->rfc_jitter.time_ns,
        .previous_timestamp = stream->rfc_jitter.timestamp,
        .highest_sequence = (uint16_t)stream->sequence.highest,
        .ns_per_tick = ns_per_tick,
        .interval_s = stream->delay.usual_ticks * ns_per_tick / (double)NS_PER_S,
    };
    rtp_episodes_turn(&stream->episodes, totals, &turn);
}

// What is done about once a second, and after every gap. Returns a correction of the loss so far.
__attribute__((noinline)) static int64_t update(struct rtp_stream *stream,
                                                const struct rtp_packet *packet) {
    int64_t elapsed_ns = packet->time_ns - stream->origin_ns;
    struct rtp_totals totals = rtp_stream_totals(stream);
    if (elapsed_ns / NS_PER_S != stream->timeline.open_ns / NS_PER_S) {
        rtp_delay_next_second(&stream->delay);
        rtp_stream_check_clock(stream);
        turn_episodes(stream, &totals, packet);
    }
    struct rtp_used_format *current = stream->current;
    if (current && packet->payload_type == current->payload_type &&
        packet->payload_bytes > current->longest_payload_bytes)
        current->longest_payload_bytes = packet->payload_bytes;
    int64_t due_ns = rtp_timeline_update(&stream->timeline, elapsed_ns, &totals,
                                         rtp_stream_impairment(stream, current));
    stream->update_due_ns = stream->origin_ns + due_ns;
    int64_t correction = stream->untold_loss;
    stream->untold_loss = 0;
    return correction;
}

__attribute__((noinline)) static void follow_step_back(struct rtp_stream *stream, int64_t time_ns) {
    int64_t step_ns = time_ns - stream->rfc_jitter.time_ns;
    stream->delay.time_stepped_back = true;
    // Two clocks that take turns would otherwise move the origin without end.
    if (stream->origin_ns + step_ns < 0)
        return;
    stream->origin_ns += step_ns;
    stream->update_due_ns += step_ns;
}

static inline int16_t clamped(int64_t change) {
    return (int16_t)(change > INT16_MAX ? INT16_MAX : change < INT16_MIN ? INT16_MIN : change);
}

static inline void take_for_rfc_jitter(struct rtp_stream *stream, const struct rtp_packet *packet) {
    struct rtp_jitter *jitter = &stream->rfc_jitter;
    if (jitter->started)
        rtp_jitter_step(jitter, rtp_jitter_difference_ns(jitter, packet, stream->ns_per_tick));
    else
        jitter->started = stream->ns_per_tick > 0;
    rtp_jitter_move_to(jitter, packet);
}

__attribute__((always_inline)) static inline void measure(struct rtp_stream *stream,
                                                          struct rtp_context *context,
                                                          const struct rtp_packet *packet,
                                                          enum rtp_role role) {
    int64_t lost_change = 0;
    if (packet->time_ns >= stream->update_due_ns)
        lost_change = update(stream, packet);
    else if (packet->time_ns < stream->rfc_jitter.time_ns - CLOCK_STEP_NS)
        follow_step_back(stream, packet->time_ns);

    enum rtp_order order = RTP_ORDER_NEWEST;
    bool consecutive = rtp_sequence_take_next(&stream->sequence, packet);
    if (!consecutive) {
        int64_t change = 0;
        order = rtp_stream_take_out_of_order(stream, context, packet, role, &change);
        lost_change += change;
        if (order == RTP_ORDER_DUPLICATE) { // which the observer passes over
            stream->untold_loss += lost_change;
            lost_change = 0;
        }
    }
    if (order == RTP_ORDER_NEWEST && (role != RTP_ROLE_EVENT || !stream->current))
        stream->sequence.highest_timestamp = packet->timestamp;
    int64_t delta_ns = packet->time_ns - stream->rfc_jitter.time_ns;
    if (delta_ns >= RTP_GAP_NS)
        stream->resumed_ns = packet->time_ns;
    stream->max_delta_ns = delta_ns > stream->max_delta_ns ? delta_ns : stream->max_delta_ns;
    if (packet->dscp != stream->dscp) {
        rtp_dscp_end_run(&stream->dscp_tally, stream->dscp, stream->packets);
        stream->dscp = packet->dscp;
    }
    take_for_rfc_jitter(stream, packet);
    stream->packets++;
    stream->ip_bytes += packet->ip_bytes;

    unsigned flags = 0;
    if (order == RTP_ORDER_DUPLICATE)
        flags = RTP_ARRIVAL_DUPLICATE;
    else if ((role == RTP_ROLE_MEDIA || role == RTP_ROLE_NOISE) && stream->rfc_jitter.started)
        flags = rtp_delay_take(&stream->delay, packet, stream->ns_per_tick, order == RTP_ORDER_LATE,
                               consecutive);
    // Comfort noise shows jitter, but its size and pace make it no probe of the queue.
    if (role == RTP_ROLE_NOISE)
        flags &= ~(unsigned)RTP_ARRIVAL_TIMED;
    if (packet->seen_as_other)
        flags |= RTP_ARRIVAL_SEEN_AS_OTHER;
    if (packet->extended)
        flags |= RTP_ARRIVAL_EXTENDED;

    __builtin_prefetch(stream->owner, 1, 2); // which the observer will soon turn to
    context->arrivals[context->arrival_count++] = (struct rtp_arrival){
        .owner = stream->owner,
        .time_ns = packet->time_ns,
        .transit_ns = rtp_delay_transit_ns(&stream->delay),
        .ip_bytes = packet->ip_bytes,
        .serial = packet->serial,
        .lost_change = clamped(lost_change),
        .flags = (uint16_t)((flags & ~stream->withheld_flags) | stream->added_flags),
    };
    if (context->arrival_count == RTP_ARRIVAL_BATCH)
        rtp_context_deliver(context);
}

void rtp_stream_measure_as(struct rtp_stream *stream, struct rtp_context *context,
                           const struct rtp_packet *packet, struct rtp_used_format *used) {
    enum rtp_role role = used ? used->format.role : RTP_ROLE_COMPANION;
    // Packets of the steady type have not been counted one by one.
    if (stream->current)
        stream->current->packets += stream->packets - stream->current_counted;
    if (role == RTP_ROLE_MEDIA)
        make_current(stream, used);
    else if (used && !stream->current && stream->ns_per_tick == 0)
        set_clock(stream, used->format.clock_hz);
    measure(stream, context, packet, role);
    if (!stream->clock_check.started)
        rtp_stream_check_clock(stream);
    stream->current_counted = stream->packets;
    if (used)
        used->packets++;
    bool settled = role == RTP_ROLE_MEDIA && used->format.clock_hz != 0 && used->rebound_hz == 0;
    stream->steady_type = settled ? packet->payload_type : RTP_NO_PAYLOAD_TYPE;
}

void rtp_stream_measure_steady(struct rtp_stream *stream, struct rtp_context *context,
                               const struct rtp_packet *packet) {
    measure(stream, context, packet, RTP_ROLE_MEDIA);
}
