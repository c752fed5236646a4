#include "estimator/estimate.h"

// A mean has a figure if most of its time had one.
static const double MOST_UNKNOWN_SHARE = 0.4;

struct estimate estimate_unknown(enum load_method method, enum unknown_cause cause) {
    return (struct estimate){0.5, 0, 1, method, cause};
}

struct estimate estimate_at_least(struct estimate estimate, double observed_share) {
    double least = isnan(observed_share) ? 0 : observed_share;
    estimate.utilization = fmin(1, fmax(estimate.utilization, least));
    estimate.low = fmin(1, fmax(estimate.low, least));
    estimate.high = fmin(1, fmax(estimate.high, least));
    if (least >= 1) {
        estimate.method = LOAD_METHOD_OBSERVED;
        estimate.unknown_cause = UNKNOWN_CAUSE_NONE;
    }
    return estimate;
}

struct load_reading estimate_reading(struct estimate estimate) {
    double utilization = estimate.unknown_cause == UNKNOWN_CAUSE_NONE ? estimate.utilization : NAN;
    return (struct load_reading){utilization, estimate.low, estimate.high, estimate.method,
                                 estimate.unknown_cause};
}

void estimate_sum_add(struct estimate_sum *sum, struct estimate estimate, double duration_s) {
    if (duration_s <= 0)
        return;
    bool is_known = estimate.unknown_cause == UNKNOWN_CAUSE_NONE;
    struct estimate_totals *totals = is_known ? &sum->known : &sum->unknown;
    totals->duration_s += duration_s;
    totals->utilization_s += estimate.utilization * duration_s;
    totals->low_s += estimate.low * duration_s;
    totals->high_s += estimate.high * duration_s;
    sum->method = estimate.method;
    sum->unknown_cause = is_known ? sum->unknown_cause : estimate.unknown_cause;
}

double estimate_sum_duration_s(const struct estimate_sum *sum) {
    return sum->known.duration_s + sum->unknown.duration_s;
}

struct estimate estimate_sum_mean(const struct estimate_sum *sum) {
    const struct estimate_totals *known = &sum->known;
    const struct estimate_totals *unknown = &sum->unknown;
    double duration_s = estimate_sum_duration_s(sum);
    bool has_figure = unknown->duration_s <= MOST_UNKNOWN_SHARE * duration_s;
    // Time without a figure counts like the rest, as far as its own interval allows.
    double like_rest_s = known->utilization_s * unknown->duration_s / known->duration_s;
    double unknown_s = has_figure ? fmax(unknown->low_s, fmin(like_rest_s, unknown->high_s))
                                  : unknown->utilization_s;
    return (struct estimate){(known->utilization_s + unknown_s) / duration_s,
                             (known->low_s + unknown->low_s) / duration_s,
                             (known->high_s + unknown->high_s) / duration_s, sum->method,
                             has_figure ? UNKNOWN_CAUSE_NONE : sum->unknown_cause};
}
