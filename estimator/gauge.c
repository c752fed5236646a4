#include "estimator/gauge.h"

#include "estimator/fit/jitter_lookup.h"
#include "estimator/sender/wait_statistics.h"

#include <stdlib.h>

static const double LEAST_SAMPLES = 40; // two blocks' minima, and some
// The widths are judgements, in utilization.
// A figure stands despite a wide interval if only unlikely explanations lie far from it.
static const double WIDEST_CORE = 0.2;
// Where the link or its other calls hide the load, no steadier sender would give a better figure.
static const double WIDEST_HIDDEN_INTERVAL = 0.8;

bool gauge_open(struct gauge *gauge, enum load_method method, struct table_list tables) {
    *gauge = (struct gauge){method, tables, fit_workspace_create(tables),
                            malloc(sizeof *gauge->scratch)};
    return gauge->workspace && gauge->scratch;
}

bool gauge_open_beside(struct gauge *gauge, const struct gauge *first) {
    *gauge =
        (struct gauge){first->method, first->tables, fit_workspace_create_beside(first->workspace),
                       malloc(sizeof *gauge->scratch)};
    return gauge->workspace && gauge->scratch;
}

void gauge_close(struct gauge *gauge) {
    fit_workspace_destroy(gauge->workspace);
    free(gauge->scratch);
}

bool gauge_has_enough(const struct wait_counts *waits) {
    return waits->samples >= LEAST_SAMPLES && waits->gap_s > 0;
}

static struct estimate read_jitter(const struct gauge *gauge, const struct wait_counts *waits,
                                   const struct fit_link *link) {
    struct jitter_figures figures = {
        .mean_s = waits_jitter_s(waits),
        .rms_s = sqrtf(waits->change_s2 / waits->pairs),
        .lag_ratio = waits_lag_ratio(waits, DELAY_BINS),
        .gap_s = waits->gap_s / waits->pairs,
        .loss_share = link->loss_share,
    };
    struct estimate estimate = jitter_lookup(gauge->tables.tables, gauge->tables.count, &figures,
                                             link->bottleneck.link_bps);
    // The tables' jitter is a plain queue's, and every other kind of link has less.
    if (bottleneck_kind_of(&link->bottleneck) != &bottleneck_fifo)
        estimate.high = 1;
    // A sender's ticks are in that jitter too.
    if (waits_send_times(waits) == SEND_TIMES_TICKS)
        estimate.low = 0;
    return estimate;
}

static enum unknown_cause unknown_cause_of(const struct fit *fit, const struct wait_counts *waits,
                                           const struct fit_link *link) {
    enum unknown_cause links_own = bottleneck_hides_by(&link->bottleneck);
    bool is_unexplained = fit->unexplained > 0.5; // likelier than all the rest
    double widest = is_unexplained ? WIDEST_CORE
                    : links_own == UNKNOWN_CAUSE_NONE && !waits_are_periodic(waits)
                        ? ESTIMATE_WIDEST_INTERVAL
                        : WIDEST_HIDDEN_INTERVAL;
    if (fit->core_width <= WIDEST_CORE || fit->high - fit->low <= widest)
        return UNKNOWN_CAUSE_NONE;
    if (is_unexplained)
        return UNKNOWN_CAUSE_NO_FIT;
    if (links_own != UNKNOWN_CAUSE_NONE)
        return links_own;
    if (isnan(link->bottleneck.link_bps) && link->pairs_bps > 0)
        return UNKNOWN_CAUSE_NO_LINK_RATE;
    if (waits_independent_samples(waits) >= LEAST_SAMPLES)
        return UNKNOWN_CAUSE_SENDER_NOISE;
    return waits_are_periodic(waits) ? UNKNOWN_CAUSE_STEADY_CALLS : UNKNOWN_CAUSE_FEW_SAMPLES;
}

struct gauge_reading gauge_read(struct gauge *gauge, const struct wait_counts *waits,
                                const struct fit_link *link) {
    struct gauge_reading reading = {
        .estimate = estimate_unknown(LOAD_METHOD_OBSERVED, UNKNOWN_CAUSE_FEW_SAMPLES),
        .least_link_bps = link->bottleneck.link_bps,
        .sender_jitter_s = NAN,
    };
    if (!gauge_has_enough(waits))
        return reading;
    if (gauge->method == LOAD_METHOD_JITTER) {
        reading.estimate = read_jitter(gauge, waits, link);
        reading.table = gauge->tables.tables;
        return reading;
    }
    struct fit fit;
    if (!fit_waits(gauge->workspace, waits, link, &fit)) {
        gauge->out_of_memory = true;
        return reading;
    }
    reading = (struct gauge_reading){
        {fit.utilization, fit.low, fit.high, LOAD_METHOD_DISTRIBUTION,
         unknown_cause_of(&fit, waits, link)},
        fit.least_link_bps,
        fit.sender_jitter_s,
        fit.sender_delay_s,
        fit.table,
    };
    memcpy(reading.expected_share, fit.expected_share, sizeof reading.expected_share);
    return reading;
}
