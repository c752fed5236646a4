// How many calls fit on a link, or what link a number of calls needs.
#ifndef MODELS_PLAN_PLAN_H
#define MODELS_PLAN_PLAN_H

#include "models/plan/quality.h"

// Predictions must stay under this part of their targets, which covers the error of the models.
#define PLAN_MARGIN 0.9

enum {
    PLAN_CURVE_POINTS = 21
};

struct plan_targets {
    double max_loss;
    double max_delay_s;
    double max_utilization; // on average; of the priority class, if there is one
};

enum plan_limit {
    PLAN_LIMIT_RATE, // the mean traffic would fill the link, or the calls their priority class
    PLAN_LIMIT_UTILIZATION,
    PLAN_LIMIT_LOSS,
    PLAN_LIMIT_DELAY,
    PLAN_LIMIT_NONE, // all the offered calls fit
};

struct plan_point {
    size_t calls;
    double utilization;
    double priority_utilization; // NAN without a priority class
    double blocking;             // NAN without erlangs
    struct quality quality;
};

struct plan {
    struct traffic traffic; // with its calls and its rate
    struct plan_point point;
    enum plan_limit limit; // what one call more, or a slower link, would break
    size_t curve_count;
    struct plan_point curve[PLAN_CURVE_POINTS]; // other numbers of calls on the same link
};

// Ignores traffic->calls. The answer may be 0.
bool plan_most_calls(const struct traffic *traffic, const struct plan_targets *targets,
                     struct plan *plan, struct error *error);

// Ignores traffic->link_bps. The answer is rounded up to three digits. There is no priority class.
bool plan_least_rate(const struct traffic *traffic, const struct plan_targets *targets,
                     struct plan *plan, struct error *error);

// For the traffic just as it is given. The limit is the one that is broken, if any.
bool plan_assess(const struct traffic *traffic, const struct plan_targets *targets,
                 struct plan *plan, struct error *error);

// The fewest trunks that block no more than this share of the offered calls.
size_t plan_trunks(double erlangs, double max_blocking);

#endif
