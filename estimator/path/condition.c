#include "estimator/path/condition.h"

#include "estimator/bottleneck/forecast.h"
#include "estimator/sender/wait_statistics.h"

// Waits tell how long packets take, and not their size, so a guessed rate can be this much too high
// where the longest packets are of 400 bytes.
static const double MOST_GUESS_RATIO = 4;
static const double LONGEST_USUAL_BURST_BYTES = 12000; // a judgement: eight full packets
static const double CLEAR_OF_JITTER = 4;               // times its mean
// On a lighter link a sender's stalls may be all the waits there are.
static const double LEAST_TELLING_UTILIZATION = 0.2;
// A plain queue this busy holds one packet in a hundred for longer than the packet being sent and
// one more in the interface.
static const double LEAST_PRIORITY_UTILIZATION = 0.5;
static const double PRIORITY_PACKETS = 2;
static const double LEAST_RISE_S = 5; // a shorter one is a burst

static double safe_link_bps(const struct fit_link *link, double least_bps) {
    if (isnan(least_bps))
        return least_bps;
    return fmin(least_bps,
                fmax(least_bps / MOST_GUESS_RATIO, link->pairs_are_links ? link->pairs_bps : 0));
}

static bool is_plain_queue(const struct path_condition *condition) {
    return bottleneck_kind_of(&condition->link) == &bottleneck_fifo;
}

static bool looks_slower(const struct path_condition *condition, const struct wait_counts *waits,
                         double sender_jitter_s) {
    double utilization = condition->load.utilization;
    if (!(utilization >= LEAST_TELLING_UTILIZATION) || !is_plain_queue(condition))
        return false;
    // By Pollaczek and Khinchine, those who wait do so for the rest of a burst over the idle share.
    double wait_s = waits_quantile_s(waits, 1 - utilization / 2);
    double burst_bytes = (1 - utilization) * wait_s * condition->link.link_bps / 8;
    return wait_s > CLEAR_OF_JITTER * sender_jitter_s && burst_bytes > LONGEST_USUAL_BURST_BYTES;
}

static bool looks_prioritised(const struct path_condition *condition) {
    double link_bps = condition->link.link_bps;
    // The percentile is read off bins that are this much apart.
    double most_s =
        M_SQRT2 * PRIORITY_PACKETS * FULL_PACKET_BYTES * 8 / link_bps +
        forecast_collision_s(condition->voice_bps / link_bps, link_bps, condition->call_bps);
    return is_plain_queue(condition) && condition->queueing_p99_s < most_s &&
           condition->load.low - condition->voice_bps / link_bps > LEAST_PRIORITY_UTILIZATION;
}

static struct estimate pool_estimate(const struct path *path, const struct span *window,
                                     double suspected_share) {
    const struct load_history *history = &path->history;
    struct estimate estimate =
        counted_estimate(steady_calls_widen(history->pool_reading.estimate, suspected_share),
                         &history->pool, &path->count_basis);
    // A count is exact for the past, but data may rise before the delays show a change.
    if (estimate.method == LOAD_METHOD_OBSERVED && window->duration_s >= LEAST_RISE_S)
        estimate.high = fmax(estimate.high, counted_share(window, &path->count_basis));
    return estimate;
}

struct path_condition condition_of(const struct path *path, const struct span *window,
                                   struct estimate otherwise, double voice_bps,
                                   double suspected_share) {
    const struct span *pool = &path->history.pool;
    struct path_condition condition = {
        .load = estimate_reading(counted_estimate(otherwise, window, &path->count_basis)),
        .link = path->link.bottleneck,
        .rate_is_given = !isnan(path->members.bottleneck.link_bps),
        .least_link_bps = path->link.bottleneck.link_bps,
        .safe_link_bps = path->link.bottleneck.link_bps,
        .loss_share = recent_quality_loss_share(&path->quality),
        .queueing_p99_s = NAN,
        .voice_bps = voice_bps,
        .call_bps = usual_call_bps(&path->usual_call),
    };
    if (!gauge_has_enough(&pool->waits))
        return condition;
    // The pool speaks for the load, but the streams that are there now for their own part in it.
    const struct gauge_reading *reading = &path->history.pool_reading;
    struct estimate estimate = pool_estimate(path, window, suspected_share);
    double growth = fmax(0, (voice_bps - span_rtp_bps(pool)) / reading->least_link_bps);
    estimate.utilization += growth;
    estimate.low += growth;
    estimate.high += growth;
    condition.load = estimate_reading(estimate_at_least(estimate, 0));
    if (isnan(condition.least_link_bps)) {
        condition.least_link_bps = reading->least_link_bps;
        condition.safe_link_bps = safe_link_bps(&path->link, reading->least_link_bps);
    }
    condition.table = reading->table;
    double jitter_s = fmax(reading->sender_jitter_s, 0);
    condition.queueing_p99_s =
        fmax(0, recent_quality_delay_s(&path->quality, &pool->waits) - jitter_s);
    condition.sender_delay_s = fmax(0, reading->sender_delay_s - jitter_s);
    condition.looks_slower = looks_slower(&condition, &pool->waits, reading->sender_jitter_s);
    condition.looks_prioritised = path->usual_call.expedited && looks_prioritised(&condition);
    return condition;
}
