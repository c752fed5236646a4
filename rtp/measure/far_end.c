#include "rtp/measure/far_end.h"

#include "base/time.h"

#include <math.h>

static const double MS_PER_S = 1000;
static const double PACE_SLACK = 1.25;
// Reporters round the time for which they held a sender report.
static const int64_t ROUNDING_NS = 2 * NS_PER_MS;

bool rtp_unseen_is_counterpart(struct rtp_unseen *unseen, const struct rtcp_report_block *block,
                               int64_t time_ns, double interval_s) {
    bool same = unseen->ssrc == block->ssrc;
    bool first = unseen->ssrc == 0;
    double packets = (int32_t)(block->highest_sequence - unseen->highest_sequence);
    bool faster = packets * interval_s > PACE_SLACK * ns_to_s(time_ns - unseen->time_ns);
    *unseen = (struct rtp_unseen){block->ssrc, block->highest_sequence, time_ns, unseen->several};
    return !unseen->several && (first || (same && !faster));
}

void rtp_feedback_sender_report(struct rtp_feedback *feedback, uint32_t stamp, int64_t time_ns) {
    if (stamp == feedback->sender_reports[0].stamp)
        return;
    memmove(feedback->sender_reports + 1, feedback->sender_reports,
            sizeof feedback->sender_reports - sizeof *feedback->sender_reports);
    feedback->sender_reports[0].stamp = stamp;
    feedback->sender_reports[0].time_ns = time_ns;
}

// RFC 3550, 6.4.1, with the probe in the sender's place, so that no two clocks need agree.
static void measure_round_trip(struct rtp_feedback *feedback, const struct rtcp_report_block *block,
                               int64_t time_ns) {
    for (size_t i = 0; i < RTP_SENDER_REPORTS_KEPT && block->sender_report_stamp != 0; i++) {
        int64_t round_trip_ns =
            time_ns - feedback->sender_reports[i].time_ns - block->sender_report_age_ns;
        if (feedback->sender_reports[i].stamp == block->sender_report_stamp &&
            round_trip_ns > -ROUNDING_NS) {
            feedback->has_round_trip = true;
            feedback->round_trip_ns = round_trip_ns > 0 ? round_trip_ns : 0;
        }
    }
}

void rtp_feedback_report_block(struct rtp_feedback *feedback, const struct rtcp_report_block *block,
                               int64_t time_ns) {
    feedback->blocks++;
    feedback->latest = *block;
    if (block->jitter_ticks > feedback->most_jitter_ticks)
        feedback->most_jitter_ticks = block->jitter_ticks;
    measure_round_trip(feedback, block, time_ns);
}

void rtp_feedback_voip_metrics(struct rtp_feedback *feedback,
                               const struct rtcp_voip_metrics *metrics) {
    feedback->metrics_blocks++;
    feedback->metrics = *metrics;
}

struct rtp_far_end rtp_feedback_report(const struct rtp_feedback *feedback, double clock_hz) {
    bool heard = feedback->blocks > 0;
    struct rtcp_voip_metrics metrics = {NAN, NAN, NAN, NAN, NAN};
    if (feedback->metrics_blocks > 0)
        metrics = feedback->metrics;
    return (struct rtp_far_end){
        .reports = heard ? feedback->blocks : feedback->metrics_blocks,
        .lost = heard ? (double)feedback->latest.lost : NAN,
        .loss_share = heard ? feedback->latest.loss_share : NAN,
        .jitter_ms = heard ? MS_PER_S * feedback->latest.jitter_ticks / clock_hz : NAN,
        .jitter_max_ms = heard ? MS_PER_S * feedback->most_jitter_ticks / clock_hz : NAN,
        .round_trip_ms =
            feedback->has_round_trip ? MS_PER_S * ns_to_s(feedback->round_trip_ns) : NAN,
        .xr_loss_share = metrics.loss_share,
        .xr_discard_share = metrics.discard_share,
        .xr_round_trip_ms = metrics.round_trip_ms,
        .xr_r_factor = metrics.r_factor,
        .xr_mos = metrics.mos,
    };
}
