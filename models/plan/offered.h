// The loss and delay of calls that come and go, averaged over their packets. Calls last far longer
// than a queue takes to settle, so each number of calls is treated as if it were always up.
#ifndef MODELS_PLAN_OFFERED_H
#define MODELS_PLAN_OFFERED_H

#include "models/plan/quality.h"

enum {
    OFFERED_MAX_KNOTS = 128
};

// The numbers of calls that have been solved, for use with any limit on the same link.
struct offered_knots {
    size_t count; // 0 to start afresh
    struct offered_knot {
        size_t calls;
        struct quality quality;
    } knots[OFFERED_MAX_KNOTS];
};

struct offered_goal {
    struct quality allowed;
    bool verdict_only; // stop once it is plain on which side of that the quality lies
};

// Of traffic->calls, in one queue or in a priority class.
bool offered_quality_always_up(const struct traffic *traffic, double delay_s,
                               struct quality *quality, struct error *error);

// An upper bound, from as few knots as bring it within a few percent.
bool offered_quality(const struct traffic *traffic, double delay_s, const struct offered_goal *goal,
                     struct offered_knots *knots, struct quality *quality, struct error *error);

#endif
