#include "cli/report/call_timeline.h"

#include "cli/report/call_wording.h"

static const float WORST_MOS = 1;

static const struct {
    const char *title;
    const char *axis;
    enum unit unit;
    double least_top; // so that a trifle does not look like trouble
    double scale;
} measures[CALL_MEASURES] = {
    [CALL_MEASURE_LOSS] = {"Loss", "Packets lost or missing", UNIT_SHARE, 0.05, 1},
    [CALL_MEASURE_JITTER] = {"Jitter", "Mean jitter", UNIT_SECONDS, 0.01, 1 / MS_PER_S},
    [CALL_MEASURE_MOS] = {"MOS", "Listening score", UNIT_NONE, 5, 1},
};

static double position_of(const struct call_timeline *timeline, int64_t time_ns) {
    return ns_to_s(time_ns - timeline->start_ns) / timeline->step_s;
}

static float mean_in_step(const struct call_timeline *timeline, const struct call_stream *stream,
                          const float *points, size_t step) {
    const struct rtp_history *history = &stream->history;
    double width = history->step_s / timeline->step_s;
    double sum = 0;
    double count = 0;
    for (unsigned i = 0; i < history->count; i++) {
        double from = position_of(timeline, stream->start_ns) + i * width;
        double overlap = fmin(from + width, (double)step + 1) - fmax(from, (double)step);
        if (2 * overlap >= fmin(width, 1) && !isnan(points[i])) {
            sum += points[i];
            count++;
        }
    }
    return count > 0 ? (float)(sum / count) : NAN;
}

static void add_stream(struct call_timeline *timeline, const struct call_stream *stream) {
    const float *points[CALL_MEASURES] = {stream->history.loss_share, stream->history.jitter_ms,
                                          stream->history.mos};
    for (enum call_measure measure = 0; measure < CALL_MEASURES; measure++) {
        float *values = timeline->values[measure][stream->sender];
        for (size_t step = 0; step < timeline->count; step++)
            values[step] = (measure == CALL_MEASURE_MOS ? fminf : fmaxf)(
                values[step], mean_in_step(timeline, stream, points[measure], step));
    }
}

static void add_silence(struct call_timeline *timeline, const struct call_problem *problem,
                        double end) {
    for (size_t step = 0; step < timeline->count; step++) {
        double step_end = fmin((double)step + 1, end);
        double overlap = fmin(position_of(timeline, problem->end_ns), step_end) -
                         fmax(position_of(timeline, problem->start_ns), (double)step);
        for (enum call_side side = 0; side < CALL_SIDES; side++) {
            if (2 * overlap > step_end - (double)step &&
                (problem->sender == side || problem->sender == CALL_NEITHER)) {
                timeline->values[CALL_MEASURE_LOSS][side][step] = 1;
                timeline->values[CALL_MEASURE_MOS][side][step] = WORST_MOS;
            }
        }
    }
}

struct call_timeline call_timeline_of(const struct call_report *call, size_t most_steps) {
    struct call_timeline timeline = {.start_ns = TIME_LIMIT_NS, .step_s = 1};
    int64_t end_ns = 0;
    for (size_t i = 0; i < call->stream_count; i++) {
        const struct call_stream *stream = &call->streams[i];
        timeline.start_ns =
            stream->start_ns < timeline.start_ns ? stream->start_ns : timeline.start_ns;
        end_ns = stream->end_ns > end_ns ? stream->end_ns : end_ns;
    }
    if (call->stream_count == 0)
        return timeline;
    for (size_t i = 0; i < call->problem_count; i++)
        end_ns = call->problems[i].end_ns > end_ns ? call->problems[i].end_ns : end_ns;
    while (position_of(&timeline, end_ns) > (double)most_steps)
        timeline.step_s *= 2;
    timeline.count = (size_t)fmax(round(position_of(&timeline, end_ns)), 1);
    for (enum call_measure measure = 0; measure < CALL_MEASURES; measure++) {
        for (size_t step = 0; step < timeline.count; step++)
            timeline.values[measure][CALL_CALLER][step] =
                timeline.values[measure][CALL_CALLEE][step] = NAN;
    }
    for (size_t i = 0; i < call->stream_count; i++) {
        if (call->streams[i].media != RTP_MEDIA_VIDEO)
            add_stream(&timeline, &call->streams[i]);
    }
    for (size_t i = 0; i < call->problem_count; i++) {
        enum call_problem_kind kind = call->problems[i].kind;
        if (kind == CALL_PROBLEM_ONE_WAY || kind == CALL_PROBLEM_AUDIO_STOPPED ||
            kind == CALL_PROBLEM_GAP)
            add_silence(&timeline, &call->problems[i], position_of(&timeline, end_ns));
    }
    return timeline;
}

struct clock_text call_timeline_clock(const struct call_timeline *timeline, size_t step) {
    return clock_format(timeline->start_ns + llround((double)step * timeline->step_s) * NS_PER_S,
                        CLOCK_TIME);
}

struct chart call_timeline_chart(const struct call_timeline *timeline, enum call_measure measure) {
    struct chart chart = {measures[measure].title,
                          axis_between("Time into the audio", UNIT_SECONDS, 0, 0),
                          axis_between(measures[measure].axis, measures[measure].unit, 0,
                                       measures[measure].least_top),
                          .count = CALL_SIDES};
    for (enum call_side side = 0; side < CALL_SIDES; side++)
        chart.series[side] = (struct chart_series){.label = wording_direction(side),
                                                   .tone = TONE_CURVE + side,
                                                   .shape = CHART_DOTTED_LINE,
                                                   .count = timeline->count,
                                                   .data = timeline->values[measure][side],
                                                   .step = timeline->step_s,
                                                   .scale = measures[measure].scale};
    return chart;
}
