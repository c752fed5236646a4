// Which limit more calls would pass.
#ifndef ESTIMATOR_ADMISSION_LIMITS_H
#define ESTIMATOR_ADMISSION_LIMITS_H

#include "estimator/bottleneck/bottleneck.h"

struct question {
    const struct path_condition *condition;
    struct forecast limits;
    double call_bps;
    double pending_bps;
};

// For a link that is now this busy.
struct forecast question_forecast(const struct question *question, double utilization,
                                  double calls);

bool limit_is_passed(struct forecast limits, struct forecast forecast, enum limit limit);

// The first of them that is.
enum limit limit_passed(struct forecast limits, struct forecast forecast);

#endif
