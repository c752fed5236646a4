#include "estimator/path_report.h"

const char *load_method_name(enum load_method method) {
    static const char *const names[] = {
        [LOAD_METHOD_AUTO] = "auto",
        [LOAD_METHOD_JITTER] = "jitter",
        [LOAD_METHOD_DISTRIBUTION] = "distribution",
        [LOAD_METHOD_REPORTS] = "reports",
        [LOAD_METHOD_OBSERVED] = "observed",
    };
    return names[method];
}

const char *verdict_name(enum verdict verdict) {
    static const char *const names[] = {
        [VERDICT_UNKNOWN] = "unknown",
        [VERDICT_ADMIT] = "admit",
        [VERDICT_REJECT] = "reject",
    };
    return names[verdict];
}

const char *send_times_name(enum send_times send_times) {
    static const char *const names[SEND_TIMES_COUNT] = {
        [SEND_TIMES_TIMESTAMPS] = "timestamps",
        [SEND_TIMES_TICKS] = "ticks",
        [SEND_TIMES_EXTENSION] = "extension",
        [SEND_TIMES_UPSTREAM] = "upstream",
    };
    return names[send_times];
}

double path_given_link_bps(const struct path_report *report) {
    return report->condition.rate_is_given ? report->condition.link.link_bps : NAN;
}

bool path_count_is_a_guess(const struct path_condition *condition) {
    return isnan(condition->link.link_bps) && !(condition->link.priority_bps > 0);
}
