#include "estimator/path/load_history.h"

#include "estimator/sender/wait_statistics.h"

static const double POOL_MEMORY_S = 120; // a judgement: more would hardly narrow the interval
// A fit is costly, so the pool is read again only once this share of it is new, or at the end this.
static const double REREAD_SHARE = 0.22;
static const double LAST_REREAD_SHARE = 0.1;
// Distributions further apart than chance and this are of another load, or of other senders.
static const double CHANGE_DISTANCE = 0.2;
static const double CHANCE_DEVIATIONS = 1.4; // Kolmogorov and Smirnov's 5% point
// Among calls of one period a stream's waits differ from window to window at a steady load.
static const double PERIODIC_CHANGE_DISTANCE = 0.7;
// A judgement: with fewer waits, a stream met no call.
static const double LULL_WAITING_SHARE = 0.05;
// A full link is news even to a pool whose interval reaches that far, as it does while filling.
static const double SURELY_FULL = 0.95;
static const double NEARLY_FULL = 0.9;

struct gauge_reading load_history_read_span(struct gauge *gauge, const struct fit_link *link,
                                            const struct span *span) {
    struct fit_link loaded = *link;
    loaded.rtp_bps = span_rtp_bps(span);
    loaded.loss_share = span_loss_share(span);
    struct gauge_reading reading = gauge_read(gauge, &span->waits, &loaded);
    reading.estimate =
        estimate_at_least(reading.estimate, span_observed_bps(span) / link->bottleneck.link_bps);
    return reading;
}

static void settle_time(struct load_history *history, double duration_s) {
    if (!gauge_has_enough(&history->pool.waits))
        return;
    estimate_sum_add(&history->settled, history->pool_reading.estimate, duration_s);
    for (size_t bin = 0; bin < DELAY_BINS; bin++)
        history->fitted_s[bin] += duration_s * history->pool_reading.expected_share[bin];
}

void load_history_settle(struct load_history *history) {
    settle_time(history, history->pool.duration_s);
    history->pool = (struct span){0};
}

// Among calls of one period, a stream can go for many seconds without meeting any.
static bool may_be_among(const struct wait_counts *calls, const struct wait_counts *lull) {
    return waits_are_periodic(calls) && lull->waiting_pairs < LULL_WAITING_SHARE * lull->trains;
}

static bool has_changed(const struct load_history *history, const struct span *window,
                        const struct estimate *now) {
    const struct wait_counts *pool = &history->pool.waits;
    if (!gauge_has_enough(pool) || !gauge_has_enough(&window->waits))
        return false;
    if (may_be_among(pool, &window->waits) || may_be_among(&window->waits, pool))
        return false;
    const struct estimate *before = &history->pool_reading.estimate;
    if (now->low > before->high || now->high < before->low)
        return true;
    if (now->low > SURELY_FULL && before->low < NEARLY_FULL)
        return true;
    double allowed = waits_are_periodic(pool) || waits_are_periodic(&window->waits)
                         ? PERIODIC_CHANGE_DISTANCE
                         : CHANGE_DISTANCE;
    return fmax(waits_lead(pool, &window->waits, 0), waits_lead(&window->waits, pool, 0)) >
           allowed + CHANCE_DEVIATIONS * sqrt(1 / pool->samples + 1 / window->waits.samples);
}

void load_history_add(struct load_history *history, struct gauge *gauge,
                      const struct fit_link *link, const struct span *window,
                      const struct gauge_reading *reading, bool last) {
    if (window->duration_s >= POOL_MEMORY_S || has_changed(history, window, &reading->estimate))
        load_history_settle(history);
    if (history->pool.duration_s == 0) {
        history->pool = *window;
        history->pool_reading = *reading;
        history->unread_s = 0;
        return;
    }
    double surplus_s = history->pool.duration_s + window->duration_s - POOL_MEMORY_S;
    if (surplus_s > 0) {
        settle_time(history, surplus_s);
        span_shrink(&history->pool, 1 - surplus_s / history->pool.duration_s);
    }
    span_add(&history->pool, window);
    history->unread_s += window->duration_s;
    bool had_reading = history->pool_reading.estimate.method != LOAD_METHOD_OBSERVED;
    if (had_reading &&
        history->unread_s < (last ? LAST_REREAD_SHARE : REREAD_SHARE) * history->pool.duration_s)
        return;
    history->pool_reading = load_history_read_span(gauge, link, &history->pool);
    history->unread_s = 0;
}

struct gauge_reading load_history_whole(const struct load_history *history,
                                        struct estimate otherwise) {
    struct load_history all = *history;
    load_history_settle(&all);
    double duration_s = estimate_sum_duration_s(&all.settled);
    if (duration_s == 0)
        return (struct gauge_reading){otherwise, .least_link_bps = NAN, .sender_jitter_s = NAN};
    struct gauge_reading whole = history->pool_reading;
    whole.estimate = estimate_sum_mean(&all.settled);
    for (size_t bin = 0; bin < DELAY_BINS; bin++)
        whole.expected_share[bin] = (float)(all.fitted_s[bin] / duration_s);
    return whole;
}
