#include "estimator/path/counted.h"

#include "estimator/traffic/conflict.h"

static const double COUNT_MARGIN = 0.01; // for the error in the rate and the overhead
// Less of the link than this may be the calls' own signalling and reports.
static const double LEAST_DATA_SHARE = 0.05;
// The hidden share of the traffic lies within this factor of the waits' idle share.
static const double COVER_FACTOR = 2;
// A share that n trials never showed is below 3/n, 19 times in 20.
static const double UNSEEN_TRIALS = 3;

struct count_basis counted_basis(const struct traffic_reading *traffic, double given_bps) {
    // A rate well below the one found may be a contract's. One above it is no bottleneck.
    bool is_found =
        traffic->found_link_bps > 0 && !(traffic->found_link_bps > RATE_CONFLICT_RATIO * given_bps);
    return (struct count_basis){is_found ? traffic->found_link_bps : given_bps,
                                is_found ? traffic->overhead_bytes : LINK_FRAMING_BYTES, is_found,
                                traffic->filtered, traffic->foreign_has_crossed};
}

static double share_of(const struct span *span, const struct count_basis *basis, double ip_bytes,
                       double packets) {
    return 8 * (ip_bytes + packets * basis->overhead_bytes) / (span->duration_s * basis->link_bps);
}

double counted_share(const struct span *span, const struct count_basis *basis) {
    return share_of(span, basis, span->rtp_bytes + span->other_bytes,
                    span->rtp_packets + span->other_packets);
}

static double with_hidden(double counted, double hidden_share) {
    return hidden_share < 1 - counted ? counted / (1 - hidden_share) : 1;
}

// Hidden traffic shows as idle time in the waits. A sender's stalls do too, and they and bursts
// also raise the reading of the delays, so the lower of the two figures is the better.
struct estimate counted_estimate(struct estimate by_delays, const struct span *span,
                                 const struct count_basis *basis) {
    double counted = counted_share(span, basis);
    bool shows_data = basis->is_found || share_of(span, basis, span->other_bytes,
                                                  span->other_packets) >= LEAST_DATA_SHARE;
    if (!shows_data || !isfinite(counted) || by_delays.unknown_cause == UNKNOWN_CAUSE_STALE)
        return by_delays;
    if (basis->needs_foreign && share_of(span, basis, span->unplaced_bytes, 0) > COUNT_MARGIN)
        return by_delays;
    counted = fmin(counted, 1);
    const struct wait_cover *cover = &span->cover;
    double idle_share = cover->waited_bytes > 0 ? cover->idle_bytes / cover->waited_bytes : 0;
    double by_cover = with_hidden(counted, idle_share);
    bool is_covered = cover->waits >= COVER_LEAST_WAITS;
    if (!is_covered && (basis->filtered || by_delays.low > counted + COUNT_MARGIN))
        return by_delays;
    // Traffic that is hidden at other times than the captured traffic leaves few holes in its
    // waits.
    bool is_disputed = by_delays.low > by_cover + COUNT_MARGIN;
    if (is_disputed && by_cover > counted + COUNT_MARGIN)
        return by_delays;

    double figure = is_covered ? by_cover : counted;
    if (by_delays.unknown_cause == UNKNOWN_CAUSE_NONE)
        figure = fmax(counted, fmin(by_cover, by_delays.utilization));
    double low = fmin(by_delays.low, with_hidden(counted, idle_share / COVER_FACTOR));
    double high = by_delays.high;
    if (is_covered && !is_disputed) {
        double most_hidden = COVER_FACTOR * idle_share + UNSEEN_TRIALS / cover->waits;
        high = fmax(by_cover, fmin(high, with_hidden(counted, most_hidden)));
    }
    struct estimate estimate = {
        .utilization = figure,
        .low = fmax(0, fmax(low, counted) - COUNT_MARGIN),
        .high = fmin(1, fmax(high, figure + COUNT_MARGIN)),
        .method = figure < counted + COUNT_MARGIN ? LOAD_METHOD_OBSERVED : by_delays.method,
    };
    return estimate.high - estimate.low <= ESTIMATE_WIDEST_INTERVAL ? estimate : by_delays;
}
