#include "estimator/admission/limits.h"

struct forecast question_forecast(const struct question *question, double utilization,
                                  double calls) {
    const struct path_condition *condition = question->condition;
    return bottleneck_kind_of(&condition->link)
        ->forecast(condition, utilization, question->pending_bps + calls * question->call_bps,
                   question->call_bps);
}

enum limit limit_passed(struct forecast limits, struct forecast forecast) {
    if (forecast.priority_share > limits.priority_share)
        return LIMIT_PRIORITY_CLASS;
    // Without a rate, a call's share of the link is not a number, and may be anything.
    if (isfinite(limits.utilization) && !(forecast.utilization <= limits.utilization))
        return LIMIT_UTILIZATION;
    if (forecast.loss_share > limits.loss_share)
        return LIMIT_LOSS;
    return forecast.queueing_s > limits.queueing_s ? LIMIT_DELAY : LIMIT_NONE;
}
