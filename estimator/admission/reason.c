#include "estimator/admission/reason.h"

#include "estimator/sender/steady_sender.h"

#include <stdarg.h>
#include <stdio.h>

struct words {
    char text[56];
};

static const char *cause_text(enum unknown_cause cause, double link_bps) {
    switch (cause) {
    case UNKNOWN_CAUSE_FEW_SAMPLES:
        return "the calls are too short (a longer capture or more calls would help)";
    case UNKNOWN_CAUSE_NO_CLOCK:
        return "no stream's clock rate is known (--clock or the calls' SDP would help)";
    case UNKNOWN_CAUSE_NO_LINK_RATE:
        return "the link's rate is not known (--link-rate would help)";
    case UNKNOWN_CAUSE_SENDER_NOISE:
        if (8 * FULL_PACKET_BYTES / link_bps < STEADY_SCATTER_S)
            return "so fast a link's waits hide in any sender's timing noise (capturing all of its "
                   "traffic would help)";
        return isnan(link_bps) ? "the senders' timing noise hides the queue (--link-rate or a "
                                 "steadier sender would help)"
                               : "the senders' timing noise hides the queue (a steadier sender, "
                                 "such as a desk phone, would help)";
    case UNKNOWN_CAUSE_NO_FIT:
        return "the delays do not look like a queue's (a steadier sender on a wired network would "
               "help)";
    case UNKNOWN_CAUSE_SHAPER:
        return "the shaper's burst hides the queue (a --table for the link's traffic would help)";
    case UNKNOWN_CAUSE_STEADY_CALLS:
        return "other calls keep in step with these and hide the queue (capturing all of the "
               "link's calls as one path would help)";
    case UNKNOWN_CAUSE_STALE:
        return "no call has crossed the path lately (any call would help)";
    case UNKNOWN_CAUSE_NONE:
        break;
    }
    return isnan(link_bps) ? "the interval is too wide (--link-rate would help)"
                           : "the interval is too wide (more calls, or a --table for the link's "
                             "traffic, would help)";
}

// Such as "the utilization limit of 80%".
static struct words limit_words(const struct question *question, enum limit limit) {
    struct words words;
    const struct forecast *limits = &question->limits;
    if (limit == LIMIT_PRIORITY_CLASS)
        snprintf(words.text, sizeof words.text, "the priority rate of %.9g kbit/s",
                 question->condition->link.priority_bps / 1e3);
    else if (limit == LIMIT_LOSS)
        snprintf(words.text, sizeof words.text, "the loss limit of %g%%", 100 * limits->loss_share);
    else if (limit == LIMIT_DELAY)
        snprintf(words.text, sizeof words.text, "the delay limit of %g ms",
                 1e3 * limits->queueing_s);
    else
        snprintf(words.text, sizeof words.text, "the utilization limit of %g%%",
                 100 * limits->utilization);
    return words;
}

// Enough decimals that a value does not read as the limit beside it.
static int decimals_beside(double value, double limit, int least) {
    const int most = 4;
    int decimals = least;
    while (decimals < most && value != limit && 2 * fabs(value - limit) <= pow(10, -decimals))
        decimals++;
    return decimals;
}

static struct words value_words(const char *lead, double value, double limit, int decimals,
                                const char *unit) {
    struct words words;
    snprintf(words.text, sizeof words.text, "%s %.*f%s", lead,
             decimals_beside(value, limit, decimals), value, unit);
    return words;
}

static struct words forecast_words(const struct question *question, struct forecast forecast,
                                   enum limit limit) {
    const struct forecast *limits = &question->limits;
    double class_kbps = question->condition->link.priority_bps / 1e3;
    if (limit == LIMIT_PRIORITY_CLASS)
        return value_words("voice would take", forecast.priority_share * class_kbps, class_kbps, 0,
                           " kbit/s");
    if (limit == LIMIT_LOSS)
        return value_words("loss could be", 100 * forecast.loss_share, 100 * limits->loss_share, 1,
                           "%");
    if (limit == LIMIT_DELAY)
        return value_words("queueing could reach", 1e3 * forecast.queueing_s,
                           1e3 * limits->queueing_s, 0, " ms");
    // Only beside a limit of a full link is it worth saying by how much the load would pass that.
    bool shows_excess = limits->utilization >= 1 && forecast.utilization > 1;
    double utilization = shows_excess ? forecast.utilization : fmin(forecast.utilization, 1);
    return value_words("the link could be", 100 * utilization, 100 * limits->utilization, 0,
                       "% busy");
}

// Puts a clause before the full stop, if there is room for all of it.
__attribute__((format(printf, 2, 3))) static void add_clause(struct admission *admission,
                                                             const char *format, ...) {
    char clause[PATH_REASON_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(clause, sizeof clause, format, arguments);
    va_end(arguments);
    size_t length = strlen(admission->reason);
    size_t added = strlen(clause);
    if (length == 0 || length + added >= sizeof admission->reason)
        return;
    memcpy(admission->reason + length - 1, clause, added);
    memcpy(admission->reason + length - 1 + added, ".", 2);
}

void reason_admitted(struct admission *admission, const struct question *question,
                     enum limit next) {
    const struct path_condition *condition = question->condition;
    bool by_class = condition->link.priority_bps > 0;
    double calls = admission->calls_available;
    snprintf(admission->reason, sizeof admission->reason, "%s%.0f more %s within %s.",
             path_count_is_a_guess(condition) ? "At least " : "", calls,
             calls == 1 ? "call fits" : "calls fit", limit_words(question, next).text);
    if (isnan(condition->load.utilization) && !by_class)
        add_clause(admission, " even if the link is %.0f%% busy", 100 * condition->load.high);
    if (condition->looks_slower)
        add_clause(admission,
                   ", unless the rate given is too high: the waits are long for such a link");
}

void reason_rejected(struct admission *admission, const struct question *question,
                     struct forecast forecast) {
    const struct path_condition *condition = question->condition;
    enum limit limit = admission->refused_by;
    bool beyond = limit_is_passed(question->limits, forecast, limit);
    snprintf(admission->reason, sizeof admission->reason, "With one more call%s %s, %s %s%s.",
             question->pending_bps > 0 ? " beside those just admitted" : "",
             forecast_words(question, forecast, limit).text, beyond ? "over" : "too near",
             limit_words(question, limit).text, beyond ? "" : " to lift the last refusal");
    struct forecast now = {condition->load.high, 0, condition->loss_share,
                           condition->queueing_p99_s};
    if (beyond && path_count_is_a_guess(condition) &&
        limit_passed(question->limits, now) == LIMIT_NONE)
        add_clause(admission, "; that is on a guess of the link's rate (--link-rate would help)");
}

void reason_losing(struct admission *admission, const struct question *question) {
    struct words lost = value_words("lost", 100 * question->condition->loss_share,
                                    100 * question->limits.loss_share, 1, "%");
    snprintf(admission->reason, sizeof admission->reason,
             "The path has lately %s of its packets, over %s.", lost.text,
             limit_words(question, LIMIT_LOSS).text);
}

void reason_unknown(struct admission *admission, enum unknown_cause cause, double link_bps) {
    snprintf(admission->reason, sizeof admission->reason, "Cannot tell, because %s.",
             cause_text(cause, link_bps));
    if (admission->quality_verdict == VERDICT_ADMIT)
        add_clause(admission, "; by delay and loss alone, one more call fits");
}

void reason_add_advice(struct admission *admission, const struct path_condition *condition) {
    if (condition->looks_prioritised)
        add_clause(admission, "; calls marked EF hardly wait, so if voice is served first, give "
                              "--priority-rate");
}

void reason_fit_to_figure(struct admission *admission, const struct path_condition *condition,
                          const struct load_reading *shown) {
    const struct load_reading *lately = &condition->load;
    const char *cause = cause_text(shown->unknown_cause, condition->link.link_bps);
    bool unknown = admission->verdict == VERDICT_UNKNOWN;
    if (shown->unknown_cause != UNKNOWN_CAUSE_NONE && !strstr(admission->reason, cause)) {
        if (unknown && lately->unknown_cause != UNKNOWN_CAUSE_STALE)
            reason_unknown(admission, shown->unknown_cause, condition->link.link_bps);
        else
            add_clause(admission, "; there is no figure because %s", cause);
    } else if (shown->unknown_cause == UNKNOWN_CAUSE_NONE && !isnan(lately->utilization) &&
               (lately->utilization < shown->low || lately->utilization > shown->high) &&
               (shown->utilization < lately->low || shown->utilization > lately->high)) {
        add_clause(admission, "; the link has lately been %.0f%% busy", 100 * lately->utilization);
    } else if (shown->unknown_cause == UNKNOWN_CAUSE_NONE &&
               lately->unknown_cause != UNKNOWN_CAUSE_NONE && unknown) {
        add_clause(admission, "; the figure is of an earlier time");
    }
}
