// A stream over time: a history of fixed size whose steps double as it grows, and the worst window.
#ifndef RTP_MEASURE_TIMELINE_H
#define RTP_MEASURE_TIMELINE_H

#include "rtp/measure/emodel.h"
#include "rtp/report.h"

// Since the stream began.
struct rtp_totals {
    int64_t received; // without duplicates
    int64_t lost;     // by the network
    int64_t bursts;
    int64_t discarded; // by the adaptive buffer
    int64_t late;      // for the fixed one
    int64_t jitter_steps;
    double jitter_sum_ns;
};

struct rtp_timeline_point {
    float received;
    float lost;
    float bursts;
    float discarded;
    float jitter_steps;
    float jitter_sum_ns;
};

struct rtp_window_score {
    double r_factor; // NAN for no window
    int64_t start_ns;
};

struct rtp_timeline {
    int64_t window_ns;
    int64_t open_ns; // when the stretch since the last update began, from the stream's start
    unsigned step_log2_s;
    struct rtp_totals at_update;
    struct rtp_totals at_window_start;
    struct rtp_window_score worst;
    // The worst since the receiver's latest report, whose next may yet take its loss back.
    struct rtp_window_score unconfirmed;
    struct rtp_totals unconfirmed_counts;
    struct rtp_timeline_point points[RTP_HISTORY_POINTS];
};

void rtp_timeline_start(struct rtp_timeline *timeline, int64_t window_ns);

// Books what came since the last update. Returns when, from the stream's start, the next is due.
int64_t rtp_timeline_update(struct rtp_timeline *timeline, int64_t elapsed_ns,
                            const struct rtp_totals *totals, struct rtp_codec_impairment codec);

// A receiver's report has taken so many packets out of the loss in totals.
void rtp_timeline_confirm(struct rtp_timeline *timeline, const struct rtp_totals *totals,
                          int64_t taken_back, struct rtp_codec_impairment codec);

// Fills the history and, unless codec is NULL, R and MOS.
void rtp_timeline_report(const struct rtp_timeline *timeline, int64_t elapsed_ns,
                         const struct rtp_totals *totals, const struct rtp_codec_impairment *codec,
                         struct rtp_stream_report *report);

#endif
