#include "rtp/stream/control.h"

struct reading {
    const struct rtp_streams *streams;
    const struct rtp_observer *observer;
    const struct datagram *datagram;
    bool in_clear;
    unsigned unseen_blocks;
};

static struct rtp_stream *sent_by_reporter(const struct reading *reading, uint32_t ssrc) {
    return rtp_streams_find_source(reading->streams, &reading->datagram->flow, ssrc);
}

// Encrypted bytes name no stream that we know, so they need no other guard.
static struct rtp_stream *received_by_reporter(const struct reading *reading, uint32_t ssrc) {
    struct flow back = flow_reversed(&reading->datagram->flow);
    return rtp_streams_find_source(reading->streams, &back, ssrc);
}

static void take_sender_report(void *context, uint32_t ssrc, uint32_t stamp) {
    const struct reading *reading = context;
    struct rtp_stream *stream = sent_by_reporter(reading, ssrc);
    if (stream)
        rtp_feedback_sender_report(&stream->feedback, stamp, reading->datagram->time_ns);
}

static void tell_observer(const struct reading *reading, const struct rtcp_report_block *block,
                          const struct rtp_stream *like) {
    const struct datagram *datagram = reading->datagram;
    bool timed = like && like->ns_per_tick > 0 && !like->clock_check.contradicted;
    struct rtp_far_reading far = {
        .time_ns = datagram->time_ns,
        .jitter_s = timed ? block->jitter_ticks * like->ns_per_tick / (double)NS_PER_S : NAN,
        .packet_interval_s = timed ? rtp_stream_interval_s(like) : NAN,
        .loss_share = block->loss_share,
    };
    reading->observer->far_reading(reading->observer->context, &datagram->flow.dst,
                                   &datagram->flow.src, &far);
}

static bool shares_flow_with_other_clock(const struct rtp_stream *stream) {
    for (const struct rtp_stream *other = stream->sibling; other != stream;
         other = other->sibling) {
        if (other->current && other->ns_per_tick != stream->ns_per_tick)
            return true;
    }
    return false;
}

// The probe may see one direction only, and a call nearly always has one codec both ways. But where
// audio and video share the ports, a block does not say which it is about.
static const struct rtp_stream *counterpart_of_unseen(const struct reading *reading,
                                                      const struct rtcp_report_block *block) {
    struct rtp_stream *own = sent_by_reporter(reading, block->reporter_ssrc);
    if (!own)
        return NULL;
    own->hears_unseen = true;
    own->unseen.several |= reading->unseen_blocks > 1;
    // Video has any number of packets a frame.
    double interval_s = own->delay.video ? 0 : rtp_stream_interval_s(own);
    return rtp_unseen_is_counterpart(&own->unseen, block, reading->datagram->time_ns, interval_s) &&
                   !shares_flow_with_other_clock(own)
               ? own
               : NULL;
}

static void count_unseen(void *context, const struct rtcp_report_block *block) {
    struct reading *reading = context;
    reading->unseen_blocks += block->ssrc != 0 && !received_by_reporter(reading, block->ssrc);
}

static void take_report_block(void *context, const struct rtcp_report_block *block) {
    const struct reading *reading = context;
    struct rtp_stream *stream = received_by_reporter(reading, block->ssrc);
    if (stream) {
        rtp_feedback_report_block(&stream->feedback, block, reading->datagram->time_ns);
        struct rtcp_report_block corrected = *block;
        rtp_stream_take_report(stream, &corrected, reading->datagram->time_ns);
        struct rtp_totals totals = rtp_stream_totals(stream);
        rtp_episodes_take_report(&stream->episodes, &totals, &corrected,
                                 reading->datagram->time_ns);
        tell_observer(reading, &corrected, stream);
    } else if (reading->in_clear && block->ssrc != 0) {
        tell_observer(reading, block, counterpart_of_unseen(reading, block));
    }
}

static void take_voip_metrics(void *context, uint32_t ssrc,
                              const struct rtcp_voip_metrics *metrics) {
    struct rtp_stream *stream = received_by_reporter(context, ssrc);
    if (stream)
        rtp_feedback_voip_metrics(&stream->feedback, metrics);
}

static void take_bye(void *context, uint32_t ssrc) {
    const struct reading *reading = context;
    struct rtp_stream *stream = sent_by_reporter(reading, ssrc);
    if (stream)
        stream->bye_ns = reading->datagram->time_ns;
}

void rtp_control_read(const struct rtp_streams *streams, const struct rtp_observer *observer,
                      const struct datagram *datagram, struct rtp_payload payload) {
    struct reading reading = {streams, observer, datagram, rtcp_is_in_clear(payload)};
    struct rtp_stream *own = sent_by_reporter(&reading, rtcp_sender_ssrc(payload.captured));
    if (own)
        own->heard_ns = datagram->time_ns;
    if (own && reading.in_clear)
        rtcp_visit(payload.captured,
                   &(struct rtcp_visitor){&reading, .report_block = count_unseen});
    rtcp_visit(payload.captured,
               &(struct rtcp_visitor){&reading, take_sender_report, take_report_block,
                                      take_voip_metrics, take_bye});
}
