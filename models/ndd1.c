#include "models/ndd1.h"

#include "models/checks.h"
#include "models/codec.h"
#include "models/counting.h"

#include <math.h>

static const double ROUNDING = 1e-9;

// A pattern this much less likely than the tail found so far cannot change its digits.
static const double NEGLIGIBLE = 1e-20;

static bool is_overloaded(double flows, double period_s, double service_s) {
    return flows * service_s >= period_s * (1 - ROUNDING);
}

double ndd1_work_tail(size_t flows, double period_s, double service_s, double t_s) {
    double n = (double)flows;
    double first = floor(t_s / service_s + ROUNDING) + 1;
    if (first > n)
        return 0;
    double log_choices = counting_log_factorial(n) - counting_log_factorial(first) -
                         counting_log_factorial(n - first);
    double sum = 0;
    for (size_t count = (size_t)first; count < flows; count++) {
        double m = (double)count;
        double u = (m * service_s - t_s) / period_s;
        sum += exp(log_choices + m * log(u) + (n - 1 - m) * log1p(-u));
        log_choices += log((n - m) / (m + 1));
    }
    // The last term stands apart, as it would be 0/0 on a full link.
    double last_u = (n * service_s - t_s) / period_s;
    return fmin(1, sum * (1 - last_u) + pow(last_u, n));
}

double ndd1_wait_tail(size_t flows, double period_s, double service_s, double t_s) {
    if (is_overloaded((double)flows, period_s, service_s))
        return 1;
    return flows > 0 ? ndd1_work_tail(flows - 1, period_s, service_s, t_s) : 0;
}

static double exponential_tail(double flows, double period_s, double service_s, double t_s) {
    if (is_overloaded(flows, period_s, service_s))
        return 1;
    if (flows < 2)
        return 0;
    double packets = t_s / service_s;
    return exp(-2 * packets * (packets / (flows - 1) + 1 - flows * service_s / period_s));
}

// The counts of active flows that are likely enough for a double to hold, and the current one.
struct count_range {
    size_t least, most, active;
};

static struct count_range likely_counts(const struct ndd1_class *class) {
    size_t least = (size_t)round((double)class->flows * class->activity);
    size_t most = least;
    while (least > 0 && counting_binomial(class->flows, least - 1, class->activity) > 0)
        least--;
    while (most < class->flows && counting_binomial(class->flows, most + 1, class->activity) > 0)
        most++;
    return (struct count_range){least, most, most};
}

// Counts down, so that the patterns with the largest tails come first.
static bool next_pattern(size_t class_count, struct count_range *counts) {
    for (size_t i = 0; i < class_count; i++) {
        if (counts[i].active > counts[i].least) {
            counts[i].active--;
            return true;
        }
        counts[i].active = counts[i].most;
    }
    return false;
}

// Adds a pattern's weighted tails to the sums, from one class of the same load. Returns the weight.
static double add_pattern(const struct ndd1_parameters *parameters,
                          const struct count_range *counts, struct ndd1_result *sums) {
    double chance = 1, flows = 0, packets_per_s = 0, bytes_per_s = 0, square_bytes_per_s = 0;
    for (size_t i = 0; i < parameters->class_count; i++) {
        const struct ndd1_class *class = &parameters->classes[i];
        double rate = (double)counts[i].active / class->period_s;
        chance *= counting_binomial(class->flows, counts[i].active, class->activity);
        flows += (double)counts[i].active;
        packets_per_s += rate;
        bytes_per_s += rate * class->packet_bytes;
        square_bytes_per_s += rate * class->packet_bytes * class->packet_bytes;
    }
    double weight = chance * (parameters->weight_by_flows ? flows : packets_per_s);
    if (weight <= 0)
        return 0;
    double period_s = flows / packets_per_s;
    double equivalent = bytes_per_s * period_s / (square_bytes_per_s / bytes_per_s);
    equivalent = parameters->round_up ? ceil(equivalent - ROUNDING) : floor(equivalent + ROUNDING);
    equivalent = fmin(flows, fmax(1, equivalent));
    double service_s = bytes_per_s * period_s / equivalent * BITS_PER_BYTE / parameters->link_bps;
    sums->wait_tail_exp +=
        weight * exponential_tail(equivalent, period_s, service_s, parameters->t_s);
    if (weight > NEGLIGIBLE * sums->wait_tail)
        sums->wait_tail +=
            weight * ndd1_wait_tail((size_t)equivalent, period_s, service_s, parameters->t_s);
    return weight;
}

static bool check(const struct ndd1_parameters *parameters, struct error *error) {
    if (parameters->class_count > NDD1_MAX_CLASSES)
        return error_fail(error, ERROR_TOO_LARGE, "too many classes; give at most %d",
                          NDD1_MAX_CLASSES);
    if (!is_positive(parameters->link_bps) || !(parameters->t_s >= 0))
        return error_fail(error, ERROR_INVALID, "make link_bps above 0, and t_s 0 or more");
    double flows = 0, active = 0;
    for (size_t i = 0; i < parameters->class_count; i++) {
        const struct ndd1_class *class = &parameters->classes[i];
        if (!is_positive(class->period_s) || !is_positive(class->packet_bytes))
            return error_fail(error, ERROR_INVALID, "make period_s and packet_bytes above 0");
        if (!(class->activity >= 0 && class->activity <= 1))
            return error_fail(error, ERROR_INVALID, "activity is a share; give 0 to 1");
        flows += (double)class->flows;
        active += (double)class->flows * class->activity;
    }
    if (active <= 0)
        return error_fail(error, ERROR_INVALID, "nothing is sent; make flows and activity above 0");
    if (flows > NDD1_MAX_FLOWS)
        return error_fail(error, ERROR_TOO_LARGE, "%.0f flows are too many; give at most %d", flows,
                          NDD1_MAX_FLOWS);
    return true;
}

bool ndd1_solve(const struct ndd1_parameters *parameters, struct ndd1_result *result,
                struct error *error) {
    if (!check(parameters, error))
        return false;
    *result = (struct ndd1_result){0};
    struct count_range counts[NDD1_MAX_CLASSES];
    double patterns = 1, flows = 0;
    for (size_t i = 0; i < parameters->class_count; i++) {
        const struct ndd1_class *class = &parameters->classes[i];
        counts[i] = likely_counts(class);
        patterns *= (double)(counts[i].most - counts[i].least + 1);
        flows += (double)counts[i].most;
        result->load += (double)class->flows * class->activity * class->packet_bytes *
                        BITS_PER_BYTE / (class->period_s * parameters->link_bps);
    }
    if (patterns * flows > NDD1_MAX_TERMS)
        return error_fail(error, ERROR_TOO_LARGE,
                          "%.3g patterns of %.0f flows are beyond the limit of %.0e terms; use "
                          "fewer on/off flows or classes",
                          patterns, flows, (double)NDD1_MAX_TERMS);
    double weights = 0;
    do
        weights += add_pattern(parameters, counts, result);
    while (next_pattern(parameters->class_count, counts));
    result->wait_tail /= weights;
    result->wait_tail_exp /= weights;
    if (!isfinite(result->load + result->wait_tail + result->wait_tail_exp))
        return error_fail(error, ERROR_NUMERICAL,
                          "the numbers leave the range of a double; check their units");
    return true;
}
