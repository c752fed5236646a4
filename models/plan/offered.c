#include "models/plan/offered.h"

#include "models/plan/priority.h"

#include <math.h>

static const double TOLERANCE = 0.05;
static const double LEAST_STRAIN = 0.01;  // below which the figure hardly matters
static const double ROUND_UP_FROM = 0.25; // of a call
static const double DEVIATIONS = 8;       // beyond which no number of calls is ever up

struct occupancy {
    double erlangs;
    size_t least, most;
    double rate_variation; // of one call's mean rate across the mix, in standard deviations a mean
};

static struct occupancy occupancy_of(const struct traffic *traffic) {
    double mean_bps = call_mix_mean_bps(&traffic->mix), variance = 0;
    for (size_t type = 0; type < traffic->mix.count; type++)
        variance += call_mix_share(&traffic->mix, type) *
                    pow(call_mean_bps(&traffic->mix.types[type]) / mean_bps - 1, 2);
    double likeliest = fmin(ceil(traffic->erlangs), (double)traffic->calls);
    double reach = DEVIATIONS * (1 + sqrt(likeliest));
    return (struct occupancy){traffic->erlangs, (size_t)fmax(1, likeliest - reach),
                              (size_t)fmin(likeliest + reach, (double)traffic->calls),
                              sqrt(variance)};
}

// The share of packets sent while more than so many calls are up. A chance excess of heavy codecs
// counts as more calls of the average mix.
static double share_above(const struct occupancy *occupancy, size_t calls) {
    double above = 0, all = 0, weight = 1;
    for (size_t up = occupancy->most; up >= occupancy->least; up--) {
        double spread = occupancy->rate_variation * sqrt(2 * (double)up);
        all += weight;
        above +=
            weight * (spread > 0 ? erfc(((double)calls - (double)up + ROUND_UP_FROM) / spread) / 2
                                 : up > calls);
        weight *= (double)(up - 1) / occupancy->erlangs;
    }
    return above / all;
}

bool offered_quality_always_up(const struct traffic *traffic, double delay_s,
                               struct quality *quality, struct error *error) {
    return (traffic->priority_bps > 0 ? priority_predict : quality_predict)(traffic, delay_s,
                                                                            quality, error);
}

static bool add_knot(const struct traffic *traffic, double delay_s, size_t calls,
                     struct offered_knots *knots, struct error *error) {
    struct traffic steady = *traffic;
    steady.calls = calls;
    struct offered_knot knot = {.calls = calls};
    if (!offered_quality_always_up(&steady, delay_s, &knot.quality, error))
        return false;
    size_t at = knots->count++;
    for (; at > 0 && knots->knots[at - 1].calls > calls; at--)
        knots->knots[at] = knots->knots[at - 1];
    knots->knots[at] = knot;
    return true;
}

// More calls are never better, so the numbers between two knots are at worst like the upper one.
// Returns the number to solve next, or 0 if the bound is close enough.
static size_t bound(const struct occupancy *occupancy, const struct offered_knots *knots,
                    const struct offered_goal *goal, struct quality *upper) {
    double most = (double)occupancy->most;
    size_t top = (size_t)(most + DEVIATIONS * occupancy->rate_variation * sqrt(most));
    struct offered_knot below = {0};
    double above_below = 1, doubt = 0, largest_doubt = 0;
    size_t next = 0;
    *upper = (struct quality){0};
    for (size_t i = 0; i <= knots->count; i++) {
        struct offered_knot knot =
            i < knots->count ? knots->knots[i] : (struct offered_knot){top + 1, {1, 1}};
        double above = i < knots->count ? share_above(occupancy, knot.calls) : 0;
        double share = above_below - above;
        upper->loss += share * knot.quality.loss;
        upper->late += share * knot.quality.late;
        size_t end = knot.calls <= top ? knot.calls : top + 1;
        struct quality rise = {knot.quality.loss - below.quality.loss,
                               knot.quality.late - below.quality.late};
        double own_doubt = end > below.calls + 1 ? share * quality_strain(rise, goal->allowed) : 0;
        doubt += own_doubt;
        if (own_doubt > largest_doubt) {
            largest_doubt = own_doubt;
            next = below.calls + (end - below.calls) / 2;
        }
        below = knot;
        above_below = above;
    }
    double strain = quality_strain(*upper, goal->allowed);
    if (goal->verdict_only && (strain <= 1 || strain - doubt > 1))
        return 0;
    return doubt > TOLERANCE * fmax(LEAST_STRAIN, strain) ? next : 0;
}

bool offered_quality(const struct traffic *traffic, double delay_s, const struct offered_goal *goal,
                     struct offered_knots *knots, struct quality *quality, struct error *error) {
    *quality = (struct quality){0};
    if (traffic->calls == 0)
        return true;
    struct occupancy occupancy = occupancy_of(traffic);
    if (knots->count > OFFERED_MAX_KNOTS / 2)
        knots->count = 0;
    for (size_t next;
         (next = bound(&occupancy, knots, goal, quality)) > 0 && knots->count < OFFERED_MAX_KNOTS;)
        if (!add_knot(traffic, delay_s, next, knots, error))
            return false;
    return true;
}
