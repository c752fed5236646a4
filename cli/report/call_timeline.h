// Both directions of a call over time, on one scale.
#ifndef CLI_REPORT_CALL_TIMELINE_H
#define CLI_REPORT_CALL_TIMELINE_H

#include "base/period.h"
#include "cli/render/chart.h"
#include "rtp/calls/report.h"

enum call_measure {
    CALL_MEASURE_LOSS,
    CALL_MEASURE_JITTER, // in milliseconds
    CALL_MEASURE_MOS,
    CALL_MEASURES
};

// Of the worst stream in each direction; NAN where there was none. A step that lies mostly in a
// problem of missing audio is all loss.
struct call_timeline {
    int64_t start_ns;
    double step_s;
    size_t count; // 0 for a call without audio
    float values[CALL_MEASURES][CALL_SIDES][RTP_HISTORY_POINTS];
};

// most_steps is at most RTP_HISTORY_POINTS.
struct call_timeline call_timeline_of(const struct call_report *call, size_t most_steps);

struct clock_text call_timeline_clock(const struct call_timeline *timeline, size_t step);

// It points into the timeline.
struct chart call_timeline_chart(const struct call_timeline *timeline, enum call_measure measure);

#endif
