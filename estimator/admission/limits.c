#include "estimator/admission/limits.h"

struct forecast question_forecast(const struct question *question, double utilization,
                                  double calls) {
    const struct path_condition *condition = question->condition;
    return bottleneck_kind_of(&condition->link)
        ->forecast(condition, utilization, question->pending_bps + calls * question->call_bps,
                   question->call_bps);
}

bool limit_is_passed(struct forecast limits, struct forecast forecast, enum limit limit) {
    switch (limit) {
    case LIMIT_PRIORITY_CLASS:
        return forecast.priority_share > limits.priority_share;
    case LIMIT_UTILIZATION:
        // Without a rate, a call's share of the link is not a number, and may be anything.
        return isfinite(limits.utilization) && !(forecast.utilization <= limits.utilization);
    case LIMIT_LOSS:
        return forecast.loss_share > limits.loss_share;
    case LIMIT_DELAY:
        return forecast.queueing_s > limits.queueing_s;
    case LIMIT_NONE:
        break;
    }
    return false;
}

enum limit limit_passed(struct forecast limits, struct forecast forecast) {
    for (enum limit limit = LIMIT_PRIORITY_CLASS; limit <= LIMIT_DELAY; limit++) {
        if (limit_is_passed(limits, forecast, limit))
            return limit;
    }
    return LIMIT_NONE;
}
