#include "estimator/path/steady_calls.h"

#include "base/time.h"

#include <stdlib.h>

// On a slow link, minutes can pass between two steps.
static const int64_t MEMORY_NS = 180 * NS_PER_S;
// A route change or a clock step reaches all streams within this.
static const int64_t SAME_STEP_NS = 2 * NS_PER_S;

// A step is one or two packets of voice.
static const double LEAST_STEP_BYTES = 50;
static const double MOST_STEP_BYTES = 500;
static const double LEAST_STEP_S = 0.15e-3;  // without a rate: G.711 on 10 Mbit/s
static const double MOST_STEP_S = 4.5e-3;    // and on 384 kbit/s
static const double MOST_FRAMING_BYTES = 46; // Ethernet with its gap and preamble, and two tags
static const double HEIGHT_TOLERANCE = 0.03; // a judgement, for the error in a step's height

// A sender whose timer drifts against its clock steps by one tick.
static const double TICK_S = 1e-3;
static const double TICK_TOLERANCE_S = 20e-6;

// A figure that may lie further below the truth than this is none.
static const double MOST_UNSEEN = 0.2;

static bool may_be_a_call(double height_s, double link_s_per_byte) {
    if (fabs(remainder(height_s, TICK_S)) < TICK_TOLERANCE_S)
        return false;
    if (link_s_per_byte == 0)
        return height_s > LEAST_STEP_S && height_s < MOST_STEP_S;
    double bytes = height_s / link_s_per_byte;
    return bytes > LEAST_STEP_BYTES && bytes < MOST_STEP_BYTES;
}

static bool is_like_own_packet(const struct probe_shift *step, double link_s_per_byte) {
    return step->height_s > (1 - HEIGHT_TOLERANCE) * step->ip_bytes * link_s_per_byte &&
           step->height_s < (step->ip_bytes + MOST_FRAMING_BYTES) * link_s_per_byte;
}

// One step may be a route change, unless it is just as long as a packet of the stream's own codec.
void steady_calls_note(struct steady_calls *calls, const struct probe_shift *step,
                       double link_s_per_byte) {
    if (!may_be_a_call(step->height_s, link_s_per_byte))
        return;
    int64_t apart_ns = llabs(step->time_ns - calls->step_ns);
    bool repeats = calls->stepped && apart_ns > SAME_STEP_NS && apart_ns < MEMORY_NS;
    if (repeats || is_like_own_packet(step, link_s_per_byte)) {
        calls->shown = true;
        calls->shown_ns = step->time_ns;
    }
    calls->stepped = true;
    calls->step_ns = step->time_ns;
}

bool steady_calls_close_window(struct steady_calls *calls, int64_t end_ns, double duration_s) {
    double since_s = ns_to_s(llabs(end_ns - calls->shown_ns)) - duration_s;
    if (!calls->shown || since_s > ns_to_s(MEMORY_NS)) {
        calls->clear_s += duration_s;
        return false;
    }
    // They were there before they showed.
    calls->suspected_s += duration_s + fmin(calls->clear_s, ns_to_s(MEMORY_NS));
    calls->clear_s = 0;
    return true;
}

struct estimate steady_calls_widen(struct estimate estimate, double suspected_share) {
    estimate.high += suspected_share * (1 - estimate.high);
    // Their steps can also pass for a sender's noise, or for no queue at all.
    bool misread = estimate.unknown_cause == UNKNOWN_CAUSE_NONE ||
                   estimate.unknown_cause == UNKNOWN_CAUSE_SENDER_NOISE ||
                   estimate.unknown_cause == UNKNOWN_CAUSE_NO_FIT;
    if (misread && suspected_share * (1 - estimate.utilization) > MOST_UNSEEN)
        estimate.unknown_cause = UNKNOWN_CAUSE_STEADY_CALLS;
    return estimate;
}
