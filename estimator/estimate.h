// A utilization while it is still being combined with others. Unlike a load_reading it has a
// central value even when it gives no figure.
#ifndef ESTIMATOR_ESTIMATE_H
#define ESTIMATOR_ESTIMATE_H

#include "estimator/path_report.h"

#define ESTIMATE_WIDEST_INTERVAL 0.55 // a figure with a wider one would mislead

struct estimate {
    double utilization;
    double low;
    double high;
    enum load_method method;
    enum unknown_cause unknown_cause;
};

struct estimate_totals {
    double duration_s;
    double utilization_s;
    double low_s;
    double high_s;
};

// A time-weighted mean of estimates. All zero is empty.
struct estimate_sum {
    struct estimate_totals known;
    struct estimate_totals unknown;
    enum load_method method;
    enum unknown_cause unknown_cause; // the latest
};

struct estimate estimate_unknown(enum load_method method, enum unknown_cause cause);

// Raised so that no part of it lies below the share that the capture itself shows, which may be
// NAN.
struct estimate estimate_at_least(struct estimate estimate, double observed_share);

struct load_reading estimate_reading(struct estimate estimate);

void estimate_sum_add(struct estimate_sum *sum, struct estimate estimate, double duration_s);
double estimate_sum_duration_s(const struct estimate_sum *sum);
struct estimate estimate_sum_mean(const struct estimate_sum *sum);

#endif
