// What more calls would do to a link, for the kinds to build on.
#ifndef ESTIMATOR_BOTTLENECK_FORECAST_H
#define ESTIMATOR_BOTTLENECK_FORECAST_H

#include "estimator/bottleneck/bottleneck.h"

// The 99th percentile of the wait behind calls that fill this share of the link.
double forecast_collision_s(double load, double link_bps, double call_bps);

// Where calls and data share one queue: what was measured, plus the rise that the table expects.
struct forecast forecast_shared_queue(const struct path_condition *condition, double utilization,
                                      double added_bps, double call_bps);

#endif
