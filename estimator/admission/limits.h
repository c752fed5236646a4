// Which limit more calls would pass.
#ifndef ESTIMATOR_ADMISSION_LIMITS_H
#define ESTIMATOR_ADMISSION_LIMITS_H

#include "estimator/bottleneck/bottleneck.h"

enum limit {
    LIMIT_NONE,
    LIMIT_PRIORITY_CLASS,
    LIMIT_UTILIZATION,
    LIMIT_LOSS,
    LIMIT_DELAY,
};

struct question {
    const struct path_condition *condition;
    struct forecast limits;
    double call_bps;
    double pending_bps;
};

// For a link that is now this busy.
struct forecast question_forecast(const struct question *question, double utilization,
                                  double calls);

enum limit limit_passed(struct forecast limits, struct forecast forecast);

#endif
