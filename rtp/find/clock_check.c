#include "rtp/find/clock_check.h"

#include "base/time.h"
#include "rtp/find/clock.h"

#include <math.h>

enum rtp_clock_verdict rtp_clock_test(const struct rtp_packet *packets, size_t count, uint32_t hz) {
    const double rough_error = 0.2;
    const struct rtp_packet *first = &packets[0];
    const struct rtp_packet *last = &packets[count - 1];
    double span_s = ns_to_s(last->time_ns - first->time_ns);
    double ticks = rtp_timestamp_step(first->timestamp, last->timestamp);
    if (last->payload_type != first->payload_type ||
        (span_s > 0 && rtp_rate_is_near(ticks, hz * span_s, rough_error)))
        return RTP_CLOCK_PLAUSIBLE;
    uint32_t inferred_hz = rtp_clock_infer(packets, count, first->payload_type, false).hz;
    if (inferred_hz == 0)
        return RTP_CLOCK_DOUBTFUL;
    return inferred_hz == hz ? RTP_CLOCK_PLAUSIBLE : RTP_CLOCK_WRONG;
}

static const double CHECK_STRETCH_S = 1.5;
static const double AGREEING_ERROR = 0.04;
static const double STEADY_ERROR = 0.015;
// No queue drains, or grows behind audio, this fast for long.
static const double IMPOSSIBLY_FAST = 1.25;
static const double IMPOSSIBLY_SLOW = 0.4;
// Hardly a buffer holds so much, and one that fills this fast does so in seconds: not from a
// stream's very first packet on.
static const double MOST_BEHIND_S = 1;
static const double STEEPLY_SLOW = 0.85;

static bool congestion_cannot_explain(double apparent_hz, const struct rtp_format *declared,
                                      int32_t usual_ticks) {
    bool video = declared->media == RTP_MEDIA_VIDEO;
    double ratio = apparent_hz / declared->clock_hz;
    if (ratio > IMPOSSIBLY_FAST || (!video && ratio < IMPOSSIBLY_SLOW))
        return true;
    for (size_t i = 0; i < RTP_RATE_COUNT; i++) {
        if (rtp_rate_is_near(apparent_hz, rtp_rates[i].hz, STEADY_ERROR))
            return rtp_rate_suits(rtp_rates[i].hz, usual_ticks, video) ||
                   !rtp_rate_suits(declared->clock_hz, usual_ticks, video);
    }
    return false;
}

static void judge_stretch(struct rtp_clock_check *check, const struct rtp_format *declared,
                          double hz, int32_t usual_ticks) {
    check->verified = rtp_rate_is_near(hz, declared->clock_hz, AGREEING_ERROR);
    if (check->verified)
        check->contradicted = false;
    else if (hz > 0 && rtp_rate_is_near(hz, check->apparent_hz, STEADY_ERROR))
        check->contradicted |= congestion_cannot_explain(hz, declared, usual_ticks);
    check->apparent_hz = hz;
}

void rtp_clock_check_update(struct rtp_clock_check *check, const struct rtp_format *declared,
                            int64_t time_ns, uint32_t timestamp, int32_t usual_ticks) {
    double stretch_s = ns_to_s(time_ns - check->since_ns);
    if (check->verified || (check->started && stretch_s == 0))
        return;
    if (check->started) {
        double hz = rtp_timestamp_step(check->since_timestamp, timestamp) / stretch_s;
        check->slow =
            hz > 0 && hz < STEEPLY_SLOW * declared->clock_hz && declared->media != RTP_MEDIA_VIDEO;
        double behind_s =
            check->slow ? check->behind_s + (1 - hz / declared->clock_hz) * stretch_s : 0;
        // One stretch alone may be a stall.
        check->contradicted |= check->behind_s > 0 && behind_s > MOST_BEHIND_S;
        if (fabs(stretch_s) < CHECK_STRETCH_S)
            return;
        check->behind_s = behind_s;
        judge_stretch(check, declared, hz, usual_ticks);
    }
    check->started = true;
    check->since_ns = time_ns;
    check->since_timestamp = timestamp;
}
