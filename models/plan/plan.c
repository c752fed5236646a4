#include "models/plan/plan.h"

#include "models/counting.h"
#include "models/plan/offered.h"

#include <math.h>

static const double LEAST_LOSS = 1e-6;
static const double MOST_LOSS = 0.2;
static const double LEAST_DELAY_S = 1e-6;
static const double MOST_DELAY_S = 10;
static const double MOST_LINK_BPS = 1e13;
static const double RATE_PRECISION = 1.002;

// Parts of the targets, each with the growth in calls under which it must hold.
static const double WIDE_MARGIN = 0.4;
static const double USUAL_MARGIN = 0.8, USUAL_GROWTH = 1.025;

// Loss and delay are flat if, over this growth, they rise with at most this power of the calls.
static const double FLAT_GROWTH = 1.05, FLAT_POWER = 3;

// Offered calls that are blocked this rarely all fit.
static const double NO_BLOCKING = 1e-5;

// The curve runs over this range around the plan's calls.
static const double CURVE_FROM = 0.7;
static const double CURVE_TO = 1.15;

struct planner {
    struct traffic traffic;
    const struct plan_targets *targets;
    struct offered_knots knots;
    struct error *error;
};

size_t plan_trunks(double erlangs, double max_blocking) {
    size_t trunks = 0;
    for (double blocking = 1; blocking > max_blocking && trunks <= TRAFFIC_MAX_CALLS;)
        blocking = erlangs * blocking / ((double)++trunks + erlangs * blocking);
    return trunks;
}

static double mean_bps(const struct traffic *traffic) {
    return traffic_call_bps(traffic) + traffic_background_bps(traffic);
}

static struct quality allowed_by(const struct plan_targets *targets, double part) {
    return (struct quality){part * targets->max_loss, part * PLAN_LATE_SHARE};
}

static bool predict(struct planner *planner, size_t calls, struct offered_goal goal,
                    struct quality *quality) {
    struct traffic traffic = planner->traffic;
    double delay_s = planner->targets->max_delay_s;
    traffic.calls = calls;
    return traffic.erlangs > 0
               ? offered_quality(&traffic, delay_s, &goal, &planner->knots, quality, planner->error)
               : offered_quality_always_up(&traffic, delay_s, quality, planner->error);
}

// Of the class that the calls are in.
static double utilization_with(const struct planner *planner, size_t calls) {
    struct traffic traffic = planner->traffic;
    traffic.calls = calls;
    return traffic.priority_bps > 0 ? traffic_call_bps(&traffic) / traffic.priority_bps
                                    : mean_bps(&traffic) / traffic.link_bps;
}

// Against this part of the targets.
static bool judge(struct planner *planner, size_t calls, double part, enum plan_limit *limit) {
    struct quality allowed = allowed_by(planner->targets, part), quality;
    if (!predict(planner, calls, (struct offered_goal){allowed, true}, &quality))
        return false;
    if (quality_strain(quality, allowed) <= 1)
        *limit = PLAN_LIMIT_NONE;
    else
        *limit = quality.loss / allowed.loss > quality.late / allowed.late ? PLAN_LIMIT_LOSS
                                                                           : PLAN_LIMIT_DELAY;
    return true;
}

// Video in a buffer that counts packets is what the model knows least well.
static bool needs_usual_margin(const struct traffic *traffic) {
    return traffic->priority_bps == 0 && traffic->video.sources > 0 &&
           traffic->buffer.unit == BUFFER_PACKETS;
}

// The offered calls grow too, as a higher limit alone may add no traffic.
static bool judge_flatness(struct planner *planner, size_t calls, enum plan_limit *limit) {
    double erlangs = planner->traffic.erlangs;
    double more = ceil((double)calls * FLAT_GROWTH), growth = more / (double)calls;
    planner->traffic.erlangs *= growth;
    bool ok = judge(planner, (size_t)more, PLAN_MARGIN * pow(growth, FLAT_POWER), limit);
    planner->traffic.erlangs = erlangs;
    return ok;
}

// The more a call adds, the wider the margin. Near a full link, ten minutes can be much worse than
// the average, and a few calls less buy a wide margin. Where data uses up most of a target, the
// model is at its best, and a wide margin would cost many calls.
static bool find_broken_limit(struct planner *planner, size_t calls, enum plan_limit *limit) {
    double most = planner->targets->max_utilization, utilization = utilization_with(planner, calls);
    *limit = utilization > most && most < 1 ? PLAN_LIMIT_UTILIZATION : PLAN_LIMIT_RATE;
    if (utilization > most || utilization >= 1)
        return true;
    bool ok = judge(planner, calls, PLAN_MARGIN, limit);
    if (!ok || *limit != PLAN_LIMIT_NONE)
        return ok;
    ok = judge(planner, calls, WIDE_MARGIN, limit);
    if (ok && *limit != PLAN_LIMIT_NONE)
        ok = judge(planner, (size_t)round((double)calls * USUAL_GROWTH), USUAL_MARGIN, limit);
    if (!ok || *limit == PLAN_LIMIT_NONE ||
        (*limit == PLAN_LIMIT_LOSS && needs_usual_margin(&planner->traffic)))
        return ok;
    return judge_flatness(planner, calls, limit);
}

static bool describe_point(struct planner *planner, size_t calls, struct plan_point *point) {
    double erlangs = planner->traffic.erlangs;
    *point = (struct plan_point){.calls = calls,
                                 .utilization = utilization_with(planner, calls),
                                 .priority_utilization = NAN,
                                 .blocking = erlangs > 0 ? counting_blocking(calls, erlangs) : NAN};
    const struct traffic *traffic = &planner->traffic;
    if (traffic->priority_bps > 0) {
        double voice_bps = fmin(1, point->utilization) * traffic->priority_bps;
        point->priority_utilization = point->utilization;
        point->utilization =
            fmin(1, (voice_bps + traffic_background_bps(traffic)) / traffic->link_bps);
    }
    return predict(planner, calls, (struct offered_goal){allowed_by(planner->targets, 1), false},
                   &point->quality);
}

static bool describe(struct planner *planner, size_t calls, struct plan *plan) {
    if (!describe_point(planner, calls, &plan->point))
        return false;
    plan->traffic = planner->traffic;
    plan->traffic.calls = calls;
    size_t first = (size_t)fmax(1, floor((double)calls * CURVE_FROM) - 1);
    size_t last = (size_t)ceil((double)calls * CURVE_TO) + 2;
    size_t stride = (last - first) / (PLAN_CURVE_POINTS - 1) + 1;
    plan->curve_count = 0;
    for (size_t at = calls > first ? first + (calls - first) % stride : first; at <= last;
         at += stride)
        if (!describe_point(planner, at, &plan->curve[plan->curve_count++]))
            return false;
    return true;
}

static bool check(const struct planner *planner) {
    const struct plan_targets *targets = planner->targets;
    if (!(targets->max_loss >= LEAST_LOSS && targets->max_loss <= MOST_LOSS))
        return error_fail(planner->error, ERROR_INVALID,
                          "a loss of %g%% cannot be planned for; give %g%% to %g%%",
                          targets->max_loss * 100, LEAST_LOSS * 100, MOST_LOSS * 100);
    if (!(targets->max_delay_s >= LEAST_DELAY_S && targets->max_delay_s <= MOST_DELAY_S))
        return error_fail(planner->error, ERROR_INVALID,
                          "a delay of %g s cannot be planned for; give 1us to %gs",
                          targets->max_delay_s, MOST_DELAY_S);
    if (!(targets->max_utilization > 0 && targets->max_utilization <= 1))
        return error_fail(planner->error, ERROR_INVALID,
                          "nothing fits in that utilization; give more than 0, up to 100%%");
    return traffic_check(&planner->traffic, planner->error);
}

bool plan_assess(const struct traffic *traffic, const struct plan_targets *targets,
                 struct plan *plan, struct error *error) {
    struct planner planner = {.traffic = *traffic, .targets = targets, .error = error};
    return check(&planner) && find_broken_limit(&planner, traffic->calls, &plan->limit) &&
           describe(&planner, traffic->calls, plan);
}

bool plan_most_calls(const struct traffic *traffic, const struct plan_targets *targets,
                     struct plan *plan, struct error *error) {
    struct planner planner = {.traffic = *traffic, .targets = targets, .error = error};
    planner.traffic.calls = 0;
    if (!check(&planner))
        return false;
    size_t fits = 0;
    size_t fails =
        traffic->erlangs > 0 ? plan_trunks(traffic->erlangs, NO_BLOCKING) : TRAFFIC_MAX_CALLS;
    if (!find_broken_limit(&planner, fails, &plan->limit))
        return false;
    if (plan->limit == PLAN_LIMIT_NONE && traffic->erlangs <= 0)
        return error_fail(error, ERROR_TOO_LARGE,
                          "more calls fit than the limit of %d; plan a part of the link",
                          TRAFFIC_MAX_CALLS);
    if (plan->limit == PLAN_LIMIT_NONE)
        fits = fails;
    while (fails - fits > 1) {
        size_t calls = fits + (fails - fits) / 2;
        enum plan_limit limit = PLAN_LIMIT_NONE;
        if (!find_broken_limit(&planner, calls, &limit))
            return false;
        *(limit == PLAN_LIMIT_NONE ? &fits : &fails) = calls;
        if (limit != PLAN_LIMIT_NONE)
            plan->limit = limit;
    }
    return describe(&planner, fits, plan);
}

// A buffer given as a time may be too short for a packet on a slow link.
static bool try_rate(struct planner *planner, double bps, enum plan_limit *limit) {
    planner->traffic.link_bps = bps;
    planner->knots.count = 0;
    *limit = PLAN_LIMIT_LOSS;
    return !traffic_check(&planner->traffic, planner->error) ||
           find_broken_limit(planner, planner->traffic.calls, limit);
}

bool plan_least_rate(const struct traffic *traffic, const struct plan_targets *targets,
                     struct plan *plan, struct error *error) {
    struct planner planner = {.traffic = *traffic, .targets = targets, .error = error};
    planner.traffic.link_bps = MOST_LINK_BPS;
    if (traffic->buffer.unit == BUFFER_SECONDS)
        planner.traffic.link_bps /= fmax(1, 2 * traffic->buffer.size);
    if (!check(&planner))
        return false;
    if (traffic->calls == 0)
        return error_fail(error, ERROR_INVALID, "no calls need no link; give 1 or more");
    double fails = mean_bps(traffic) / targets->max_utilization, fits = INFINITY;
    plan->limit = targets->max_utilization < 1 ? PLAN_LIMIT_UTILIZATION : PLAN_LIMIT_RATE;
    while (fits > fails * RATE_PRECISION) {
        double bps = isinf(fits) ? 2 * fails : sqrt(fails * fits);
        if (bps > MOST_LINK_BPS)
            return error_fail(error, ERROR_UNSTABLE,
                              "no rate meets the targets with this buffer; make it larger");
        enum plan_limit limit = PLAN_LIMIT_NONE;
        if (!try_rate(&planner, bps, &limit))
            return false;
        *(limit == PLAN_LIMIT_NONE ? &fits : &fails) = bps;
        if (limit != PLAN_LIMIT_NONE)
            plan->limit = limit;
    }
    double digit = pow(10, floor(log10(fits)) - 2);
    planner.traffic.link_bps = ceil(fits / digit) * digit;
    planner.knots.count = 0;
    return describe(&planner, traffic->calls, plan);
}
