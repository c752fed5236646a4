#include "estimator/admission/admission.h"

#include "estimator/admission/reason.h"

// After a refusal the limits are this much tighter, so that verdicts do not flap. These and the
// width below are judgements.
static const double UTILIZATION_MARGIN = 0.04;
static const double MARGIN_FACTOR = 0.8;
// A figure with a narrower interval than this is sure enough for its upper end to refuse a call.
static const double SURE_WIDTH = 0.25;
static const double MOST_CALLS = 1e7; // bounds the search; more than a real link holds

static enum limit passed_at(const struct question *question, double utilization, double calls) {
    return limit_passed(question->limits, question_forecast(question, utilization, calls));
}

static double calls_that_fit(const struct question *question) {
    const struct path_condition *condition = question->condition;
    double most_bps = fmax(condition->least_link_bps, condition->link.priority_bps);
    double fitting = 0;
    double too_many = fmin(MOST_CALLS, ceil(most_bps / question->call_bps) + 1);
    while (too_many - fitting > 1) {
        double calls = floor((fitting + too_many) / 2);
        if (passed_at(question, condition->load.high, calls) == LIMIT_NONE)
            fitting = calls;
        else
            too_many = calls;
    }
    return fitting;
}

static struct admission admit(const struct question *question) {
    struct admission admission = {VERDICT_ADMIT, VERDICT_ADMIT, calls_that_fit(question)};
    reason_admitted(
        &admission, question,
        passed_at(question, question->condition->load.high, admission.calls_available + 1));
    return admission;
}

static struct admission reject(const struct question *question, enum verdict quality,
                               double utilization, enum limit passed) {
    struct forecast forecast = question_forecast(question, utilization, 1);
    // A call that is refused for its delay or loss does not fit by delay and loss.
    if (quality == VERDICT_ADMIT && passed != LIMIT_UTILIZATION &&
        limit_is_passed(question->limits, forecast, passed))
        quality = path_count_is_a_guess(question->condition) ? VERDICT_UNKNOWN : VERDICT_REJECT;
    struct admission admission = {VERDICT_REJECT, quality, 0, passed};
    reason_rejected(&admission, question, forecast);
    return admission;
}

// Delay and loss are measured, so the load only scales the little that one more call adds.
static double likely_utilization(const struct load_reading *load) {
    return isnan(load->utilization) ? load->low : load->utilization;
}

// passed gets the limit by which it rejects.
static enum verdict quality_verdict(const struct question *question, enum limit *passed) {
    const struct path_condition *condition = question->condition;
    struct forecast limits = question->limits;
    limits.utilization = INFINITY;
    struct forecast forecast = question_forecast(question, likely_utilization(&condition->load), 1);
    *passed = limit_passed(limits, forecast);
    if (*passed == LIMIT_NONE)
        return isnan(condition->queueing_p99_s) ? VERDICT_UNKNOWN : VERDICT_ADMIT;
    // To refuse takes more than a guess of the rate, or a delay that may be the senders'.
    if (path_count_is_a_guess(condition))
        forecast = (struct forecast){.loss_share = condition->loss_share,
                                     .queueing_s = condition->queueing_p99_s};
    forecast.queueing_s -= condition->sender_delay_s;
    return limit_passed(limits, forecast) == LIMIT_NONE ? VERDICT_UNKNOWN : VERDICT_REJECT;
}

// Whether a call that does not fit at the interval's upper end is refused, or only not vouched for.
static bool is_sure(const struct question *question) {
    const struct load_reading *load = &question->condition->load;
    if (isnan(load->utilization))
        return passed_at(question, load->low, 1) == LIMIT_UTILIZATION &&
               !isnan(question->condition->link.link_bps);
    return load->high - load->low < SURE_WIDTH ||
           passed_at(question, load->utilization, 1) != LIMIT_NONE;
}

static struct admission decide(const struct question *question, enum verdict previous) {
    const struct path_condition *condition = question->condition;
    const struct load_reading *load = &condition->load;
    struct admission admission = {VERDICT_REJECT, VERDICT_REJECT, 0, LIMIT_LOSS};
    if (condition->loss_share > question->limits.loss_share) {
        reason_losing(&admission, question);
        return admission;
    }
    struct question guarded = *question;
    if (previous == VERDICT_REJECT) {
        guarded.limits.utilization -= UTILIZATION_MARGIN;
        guarded.limits.loss_share *= MARGIN_FACTOR;
        guarded.limits.queueing_s *= MARGIN_FACTOR;
    }
    enum limit quality_passed;
    enum verdict quality = quality_verdict(question, &quality_passed);
    enum limit passed = passed_at(&guarded, load->high, 1);
    bool measured = load->unknown_cause != UNKNOWN_CAUSE_STALE;
    if (passed == LIMIT_NONE && quality != VERDICT_REJECT && measured)
        return admit(question);
    if (passed != LIMIT_NONE && is_sure(&guarded))
        return reject(question, quality, load->high, passed);
    if (quality == VERDICT_REJECT)
        return reject(question, quality, likely_utilization(load), quality_passed);
    // The path had room, and it is the calls just admitted that have taken it.
    guarded.pending_bps = 0;
    if (measured && passed_at(&guarded, load->high, 1) == LIMIT_NONE)
        return reject(question, quality, load->high, passed);
    admission = (struct admission){VERDICT_UNKNOWN, quality, NAN};
    reason_unknown(&admission, load->unknown_cause, condition->link.link_bps);
    return admission;
}

struct admission admission_decide(const struct path_condition *condition,
                                  const struct admission_policy *policy, double pending_bps,
                                  enum verdict previous) {
    struct question question = {
        .condition = condition,
        .limits = {policy->max_utilization, 1, policy->max_loss_share, policy->max_delay_s},
        .call_bps = isnan(policy->call_bps) ? condition->call_bps : policy->call_bps,
        .pending_bps = pending_bps,
    };
    struct admission admission = decide(&question, previous);
    reason_add_advice(&admission, condition);
    return admission;
}
