// Cuts batches into what lies before, within and after the period that is to be measured.
#ifndef ESTIMATOR_PERIOD_GATE_H
#define ESTIMATOR_PERIOD_GATE_H

#include "base/period.h"
#include "capture/source.h"

enum period_place {
    PERIOD_BEFORE,
    PERIOD_WITHIN,
    PERIOD_AFTER,
};

struct period_gate {
    struct period period;
    struct time_span span; // everything, until the first packet has come
    bool is_resolved;
    bool is_past;
    int64_t late_ns; // since when everything has come after the span; else 0
};

static inline struct period_gate period_gate_of(const struct period *period) {
    return (struct period_gate){.period = *period, .span = {0, TIME_LIMIT_NS}};
}

// Takes the datagrams that have the place of the first off the rest, as a batch of their own.
enum period_place period_gate_take(struct period_gate *gate, struct capture_batch *rest,
                                   struct capture_batch *part);

#endif
