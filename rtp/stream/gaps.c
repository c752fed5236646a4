// Who is to blame for a gap in the sequence: the sender, whose numbers ran on while it sent
// nothing; the capture, which missed packets; or else the network.
#include "rtp/stream/stream.h"

// Music that plays this far inside a hold was meant to go on.
static const int64_t HOLD_EDGE_NS = 4 * NS_PER_S;

static int64_t length_ns(struct time_span span) {
    return span.to_ns > span.from_ns ? span.to_ns - span.from_ns : 0;
}

// The longest time in the span for which the call asked either party for audio.
static int64_t asked_ns(const struct sip_call *call, struct time_span span) {
    int64_t caller_ns = length_ns(sip_session_asked(&call->session, CALL_CALLER, span));
    int64_t callee_ns = length_ns(sip_session_asked(&call->session, CALL_CALLEE, span));
    return caller_ns > callee_ns ? caller_ns : callee_ns;
}

static bool was_on_hold(const struct rtp_stream *stream, struct time_span gap) {
    if (!stream->call || length_ns(gap) < RTP_GAP_NS || asked_ns(stream->call, gap) >= RTP_GAP_NS)
        return false;
    struct time_span around = {gap.from_ns - HOLD_EDGE_NS, gap.to_ns};
    return stream->resumed_ns > around.from_ns || asked_ns(stream->call, around) > 0;
}

static uint16_t unsent_numbers(const struct rtp_stream *stream, const struct rtp_packet *packet,
                               enum rtp_role role) {
    struct time_span gap = {stream->rfc_jitter.time_ns, packet->time_ns};
    bool between_keys = role == RTP_ROLE_EVENT && !stream->current &&
                        packet->timestamp != stream->rfc_jitter.timestamp;
    return between_keys || was_on_hold(stream, gap) ? UINT16_MAX : packet->unsent;
}

static struct rtp_pace pace_of(const struct rtp_stream *stream, const struct rtp_packet *packet) {
    const struct rtp_delay *delay = &stream->delay;
    int64_t latest_ns = stream->rfc_jitter.time_ns;
    double sent = (double)(stream->packets - stream->sequence.duplicates + stream->sequence.lost);
    bool steady = !delay->video && delay->usual_ticks > 0;
    return (struct rtp_pace){
        .clock_hz = stream->ns_per_tick > 0 ? (double)NS_PER_S / stream->ns_per_tick : 0,
        .interval_s = steady ? delay->usual_ticks * stream->ns_per_tick / (double)NS_PER_S
                             : ns_to_s(latest_ns - stream->origin_ns) / sent,
        .silence_s = ns_to_s(packet->time_ns - latest_ns),
        .video = delay->video,
    };
}

// Returns how many of its packets the network lost.
static uint64_t take_hole(struct rtp_stream *stream, struct rtp_context *context,
                          struct rtp_hole hole) {
    double rtp_share = (double)context->counters.rtp_packets / fmax((double)context->datagrams, 1);
    uint64_t explained = rtp_drops_explain(&context->drops, hole, rtp_share);
    uint64_t lost = hole.packets - rtp_missed_take_gap(&stream->missed, hole.packets, explained);
    if (lost > 0)
        rtp_episodes_note_loss(&stream->episodes, hole.from_ns, hole.to_ns);
    return lost;
}

enum rtp_order rtp_stream_take_out_of_order(struct rtp_stream *stream, struct rtp_context *context,
                                            const struct rtp_packet *packet, enum rtp_role role,
                                            int64_t *lost_change) {
    struct rtp_sequence *sequence = &stream->sequence;
    struct rtp_hole hole = {stream->rfc_jitter.time_ns, packet->time_ns, 0};
    struct rtp_pace pace = pace_of(stream, packet);
    pace.unsent = unsent_numbers(stream, packet, role);
    uint64_t lost_before = sequence->lost;
    enum rtp_order order = rtp_sequence_take_other(sequence, packet, &pace);
    *lost_change = 0;
    if (sequence->lost > lost_before) {
        hole.packets = sequence->lost - lost_before;
        *lost_change = (int64_t)take_hole(stream, context, hole);
    } else if (sequence->lost < lost_before) {
        *lost_change = rtp_missed_take_late(&stream->missed, sequence->lost) ? 0 : -1;
    }
    if (pace.unsent > 0 && order == RTP_ORDER_NEWEST)
        rtp_delay_resume(&stream->delay, packet, stream->ns_per_tick);
    bool blameless = hole.packets > 0 ? *lost_change == 0 : pace.unsent > 0;
    if (blameless && hole.to_ns - hole.from_ns >= RTP_GAP_NS)
        rtp_episodes_withdraw_loss(&stream->episodes, hole.from_ns);
    return order;
}

static void tell_with_next_packet(struct rtp_stream *stream) {
    stream->update_due_ns = stream->origin_ns + stream->timeline.open_ns;
}

void rtp_stream_lend(struct rtp_stream *stream, uint16_t number, struct rtp_stream *teller) {
    if (stream->hold.count > 0)
        rtp_hold_lend(&stream->hold, (uint16_t)stream->sequence.highest, number);
    if (!rtp_sequence_lend(&stream->sequence, number) ||
        rtp_missed_take_late(&stream->missed, stream->sequence.lost))
        return;
    teller->untold_loss--;
    tell_with_next_packet(teller);
}

void rtp_stream_take_report(struct rtp_stream *stream, struct rtcp_report_block *block,
                            int64_t time_ns) {
    // A receiver may count as received what was resent to it.
    if (stream->repaired || stream->packets == 0)
        return;
    struct rtp_totals before = rtp_stream_totals(stream);
    struct rtp_missed *missed = &stream->missed;
    int64_t since_ns = missed->at_report.time_ns;
    int64_t lost_then = missed->at_report.lost - missed->at_report.missed;
    int64_t change = rtp_missed_take_report(missed, &stream->sequence, block, time_ns);
    if (missed->at_report.time_ns == since_ns)
        return;
    stream->untold_loss -= change;
    if (change != 0)
        tell_with_next_packet(stream);
    rtp_timeline_confirm(&stream->timeline, &before, change,
                         rtp_stream_impairment(stream, stream->current));
    if (change > 0 && missed->at_report.lost - missed->at_report.missed <= lost_then)
        rtp_episodes_withdraw_loss(&stream->episodes, since_ns);
}
