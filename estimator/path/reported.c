#include "estimator/path/reported.h"

#include "estimator/fit/jitter_lookup.h"

void reported_note(struct reported *reported, const struct rtp_far_reading *reading) {
    // Receivers that do not measure jitter report 0, which would read as an idle link.
    if (!(reading->jitter_s > 0))
        return;
    double gap_s =
        reading->packet_interval_s > 0 ? reading->packet_interval_s : USUAL_PACKET_INTERVAL_S;
    struct reported one = {1, reading->jitter_s, gap_s, fmax(reading->loss_share, 0)};
    reported_add(reported, &one);
}

void reported_add(struct reported *sum, const struct reported *part) {
    sum->reports += part->reports;
    sum->jitter_s += part->jitter_s;
    sum->gap_s += part->gap_s;
    sum->loss_share += part->loss_share;
}

struct estimate reported_estimate(const struct reported *reported, const struct gauge *gauge,
                                  double link_bps) {
    if (reported->reports == 0)
        return estimate_unknown(LOAD_METHOD_REPORTS, UNKNOWN_CAUSE_FEW_SAMPLES);
    struct jitter_figures figures = {
        .mean_s = reported->jitter_s / reported->reports,
        .rms_s = NAN,
        .lag_ratio = NAN,
        .gap_s = reported->gap_s / reported->reports,
        .loss_share = reported->loss_share / reported->reports,
    };
    struct estimate estimate =
        jitter_lookup(gauge->tables.tables, gauge->tables.count, &figures, link_bps);
    estimate.method = LOAD_METHOD_REPORTS;
    // A report cannot say how much of its jitter the sender made.
    estimate.low = 0;
    return estimate;
}
