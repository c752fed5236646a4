#include "estimator/period_gate.h"

// Packets are a little out of order, and one with a wild time must not end the reading.
static const int64_t DISORDER_NS = NS_PER_S;

static enum period_place place_of(const struct period_gate *gate, int64_t time_ns) {
    if (time_ns >= gate->span.to_ns)
        return PERIOD_AFTER;
    return time_ns < gate->span.from_ns ? PERIOD_BEFORE : PERIOD_WITHIN;
}

enum period_place period_gate_take(struct period_gate *gate, struct capture_batch *rest,
                                   struct capture_batch *part) {
    if (!gate->is_resolved && rest->first_ns != 0) {
        gate->span = period_resolve(&gate->period, rest->first_ns);
        gate->is_resolved = true;
    }
    *part = *rest;
    enum period_place place =
        place_of(gate, rest->count ? rest->datagrams[0].time_ns : rest->now_ns);
    part->count = 0;
    while (part->count < rest->count &&
           place_of(gate, rest->datagrams[part->count].time_ns) == place)
        part->count++;
    if (part->count > 0) {
        rest->datagrams += part->count;
        rest->count -= part->count;
        if (rest->count > 0 || place_of(gate, rest->now_ns) != place)
            part->now_ns = part->datagrams[part->count - 1].time_ns;
    }
    if (place != PERIOD_AFTER)
        gate->late_ns = 0;
    else if (gate->late_ns == 0)
        gate->late_ns = part->count > 0 ? part->datagrams[0].time_ns : part->now_ns;
    gate->is_past = place == PERIOD_AFTER && part->now_ns - gate->late_ns >= DISORDER_NS;
    return place;
}
