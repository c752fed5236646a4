#include "rtp/measure/timeline.h"

#include "base/time.h"

#include <math.h>

void rtp_timeline_start(struct rtp_timeline *timeline, int64_t window_ns) {
    *timeline = (struct rtp_timeline){.window_ns = window_ns, .worst = {NAN}, .unconfirmed = {NAN}};
}

static struct rtp_timeline_point sum_of(struct rtp_timeline_point a, struct rtp_timeline_point b) {
    return (struct rtp_timeline_point){a.received + b.received,
                                       a.lost + b.lost,
                                       a.bursts + b.bursts,
                                       a.discarded + b.discarded,
                                       a.jitter_steps + b.jitter_steps,
                                       a.jitter_sum_ns + b.jitter_sum_ns};
}

static int64_t open_point(const struct rtp_timeline *timeline) {
    return timeline->open_ns / NS_PER_S >> timeline->step_log2_s;
}

static void book_history(struct rtp_timeline *timeline, const struct rtp_totals *totals) {
    struct rtp_timeline_point *points = timeline->points;
    while (open_point(timeline) >= RTP_HISTORY_POINTS) {
        for (size_t i = 0; i < RTP_HISTORY_POINTS / 2; i++)
            points[i] = sum_of(points[2 * i], points[2 * i + 1]);
        memset(points + RTP_HISTORY_POINTS / 2, 0, sizeof timeline->points / 2);
        timeline->step_log2_s++;
    }
    const struct rtp_totals *before = &timeline->at_update;
    struct rtp_timeline_point change = {
        .received = (float)(totals->received - before->received),
        .lost = (float)(totals->lost - before->lost),
        .bursts = (float)(totals->bursts - before->bursts),
        .discarded = (float)(totals->discarded - before->discarded),
        .jitter_steps = (float)(totals->jitter_steps - before->jitter_steps),
        .jitter_sum_ns = (float)(totals->jitter_sum_ns - before->jitter_sum_ns),
    };
    // Late packets take back loss that was booked before.
    int64_t open = open_point(timeline);
    for (int64_t i = open; i >= 0 && change.lost < 0; i--) {
        float taken = fminf(points[i].lost, -change.lost);
        points[i].lost -= taken;
        change.lost += taken;
    }
    points[open] = sum_of(points[open], change);
    timeline->at_update = *totals;
}

// A packet that comes too late to be played is as good as lost.
static double r_factor_between(const struct rtp_totals *from, const struct rtp_totals *to,
                               struct rtp_codec_impairment codec) {
    double lost = fmax((double)(to->lost - from->lost), 0);
    double sent = (double)(to->received - from->received) + lost;
    double discarded = (double)(to->discarded - from->discarded);
    double bursts = fmax((double)(to->bursts - from->bursts), 0) + discarded;
    double share = sent > 0 ? fmin((lost + discarded) / sent, 1) : 0;
    double ratio = bursts > 0 ? rtp_emodel_burst_ratio(share, (lost + discarded) / bursts) : 1;
    return rtp_emodel_r_factor(codec, share, ratio);
}

static bool is_worse(struct rtp_window_score a, struct rtp_window_score b) {
    return isnan(b.r_factor) || a.r_factor < b.r_factor;
}

static struct rtp_window_score worst_of(const struct rtp_timeline *timeline) {
    return is_worse(timeline->unconfirmed, timeline->worst) ? timeline->unconfirmed
                                                            : timeline->worst;
}

static void close_window(struct rtp_timeline *timeline, const struct rtp_totals *totals,
                         struct rtp_codec_impairment codec) {
    const struct rtp_totals *start = &timeline->at_window_start;
    struct rtp_window_score score = {r_factor_between(start, totals, codec),
                                     timeline->open_ns - timeline->open_ns % timeline->window_ns};
    if (is_worse(score, timeline->unconfirmed)) {
        timeline->unconfirmed = score;
        timeline->unconfirmed_counts =
            (struct rtp_totals){.received = totals->received - start->received,
                                .lost = totals->lost - start->lost,
                                .bursts = totals->bursts - start->bursts,
                                .discarded = totals->discarded - start->discarded};
    }
    timeline->at_window_start = *totals;
}

void rtp_timeline_confirm(struct rtp_timeline *timeline, const struct rtp_totals *totals,
                          int64_t taken_back, struct rtp_codec_impairment codec) {
    int64_t in_open_window = totals->lost - timeline->at_window_start.lost;
    int64_t earlier = taken_back - (in_open_window > 0 ? in_open_window : 0);
    if (earlier > 0) {
        timeline->at_window_start.lost -= earlier;
        timeline->unconfirmed_counts.lost -= earlier;
        if (!isnan(timeline->unconfirmed.r_factor))
            timeline->unconfirmed.r_factor =
                r_factor_between(&(struct rtp_totals){0}, &timeline->unconfirmed_counts, codec);
    }
    timeline->worst = worst_of(timeline);
    timeline->unconfirmed.r_factor = NAN;
}

static int64_t next_multiple(int64_t time_ns, int64_t period_ns) {
    return (time_ns / period_ns + 1) * period_ns;
}

int64_t rtp_timeline_update(struct rtp_timeline *timeline, int64_t elapsed_ns,
                            const struct rtp_totals *totals, struct rtp_codec_impairment codec) {
    book_history(timeline, totals);
    int64_t window_end_ns = next_multiple(timeline->open_ns, timeline->window_ns);
    if (elapsed_ns >= window_end_ns) {
        close_window(timeline, totals, codec);
        window_end_ns = next_multiple(elapsed_ns, timeline->window_ns);
    }
    timeline->open_ns = elapsed_ns;
    int64_t second_end_ns = next_multiple(elapsed_ns, NS_PER_S);
    return second_end_ns < window_end_ns ? second_end_ns : window_end_ns;
}

static float mos_of_point(struct rtp_timeline_point point, struct rtp_codec_impairment codec) {
    struct rtp_totals totals = {.received = (int64_t)point.received,
                                .lost = (int64_t)point.lost,
                                .bursts = (int64_t)point.bursts,
                                .discarded = (int64_t)point.discarded};
    return (float)rtp_emodel_mos(r_factor_between(&(struct rtp_totals){0}, &totals, codec));
}

static void report_history(const struct rtp_timeline *timeline,
                           const struct rtp_codec_impairment *codec, struct rtp_history *history) {
    history->step_s = ldexp(1, (int)timeline->step_log2_s);
    history->count = (unsigned)open_point(timeline) + 1;
    for (unsigned i = 0; i < history->count; i++) {
        struct rtp_timeline_point point = timeline->points[i];
        history->jitter_ms[i] = point.jitter_steps > 0
                                    ? point.jitter_sum_ns / point.jitter_steps / (float)NS_PER_MS
                                    : NAN;
        history->loss_share[i] =
            point.received > 0 ? point.lost / (point.received + point.lost) : NAN;
        history->mos[i] = codec && point.received > 0 ? mos_of_point(point, *codec) : NAN;
    }
}

void rtp_timeline_report(const struct rtp_timeline *timeline, int64_t elapsed_ns,
                         const struct rtp_totals *totals, const struct rtp_codec_impairment *codec,
                         struct rtp_stream_report *report) {
    struct rtp_timeline closed = *timeline;
    book_history(&closed, totals);
    report_history(&closed, codec, &report->history);

    struct rtp_quality *quality = &report->quality;
    if (!codec) {
        quality->r_factor = quality->mos = NAN;
        quality->worst_window_mos = quality->worst_window_start_s = NAN;
        return;
    }
    quality->approximate = !codec->published;
    quality->r_factor = r_factor_between(&(struct rtp_totals){0}, totals, *codec);
    quality->mos = rtp_emodel_mos(quality->r_factor);
    // One loss in a last window of a few packets would pass for the worst of the call, so such a
    // window counts only when nothing else explains the whole.
    if (elapsed_ns % closed.window_ns >= closed.window_ns / 2 ||
        !(worst_of(&closed).r_factor <= quality->r_factor))
        close_window(&closed, totals, *codec);
    quality->worst_window_mos = rtp_emodel_mos(fmin(worst_of(&closed).r_factor, quality->r_factor));
    quality->worst_window_start_s = ns_to_s(worst_of(&closed).start_ns);
}
