// What a stream's receiver says about it in RTCP. All zero is nothing heard.
#ifndef RTP_MEASURE_FAR_END_H
#define RTP_MEASURE_FAR_END_H

#include "rtp/report.h"
#include "rtp/wire/rtcp.h"

enum {
    RTP_SENDER_REPORTS_KEPT = 3
};

struct rtp_feedback {
    struct {
        uint32_t stamp;
        int64_t time_ns;
    } sender_reports[RTP_SENDER_REPORTS_KEPT]; // newest first

    uint64_t blocks;
    struct rtcp_report_block latest;
    uint32_t most_jitter_ticks;
    bool has_round_trip;
    int64_t round_trip_ns;

    uint64_t metrics_blocks;
    struct rtcp_voip_metrics metrics;
};

// What a stream's sender reports on streams that the probe does not see. All zero is nothing yet.
struct rtp_unseen {
    uint32_t ssrc;
    uint32_t highest_sequence;
    int64_t time_ns;
    bool several; // in one report
};

// Whether the block is about the other direction of the same audio or video, and so in its clock:
// the only stream reported on, and with no more packets than one every interval_s.
bool rtp_unseen_is_counterpart(struct rtp_unseen *unseen, const struct rtcp_report_block *block,
                               int64_t time_ns, double interval_s);

void rtp_feedback_sender_report(struct rtp_feedback *feedback, uint32_t stamp, int64_t time_ns);

void rtp_feedback_report_block(struct rtp_feedback *feedback, const struct rtcp_report_block *block,
                               int64_t time_ns);

void rtp_feedback_voip_metrics(struct rtp_feedback *feedback,
                               const struct rtcp_voip_metrics *metrics);

// clock_hz is NAN if unknown.
struct rtp_far_end rtp_feedback_report(const struct rtp_feedback *feedback, double clock_hz);

#endif
