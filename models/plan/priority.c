// A call waits as it would among the calls alone, plus for the rest of one packet of other traffic
// (the decomposition of a queue with vacations).
#include "models/plan/priority.h"

#include "models/matrix.h"

#include <math.h>

enum {
    REST_STEPS = 4 // each costs a solution, and is taken at its worst
};

static const double NEGLIGIBLE_LATE = 1e-6;

struct traffic priority_policer(const struct traffic *traffic) {
    struct traffic policer = *traffic;
    policer.link_bps = traffic->priority_bps;
    policer.buffer = (struct buffer){traffic_policer_bytes(traffic), BUFFER_BYTES};
    policer.priority_bps = policer.data.bps = 0;
    policer.video.sources = 0;
    return policer;
}

static double longest_rest_bytes(const struct traffic *traffic) {
    return fmax(traffic->data.bps > 0 ? packet_mix_largest_bytes(&traffic->data.mix) : 0,
                traffic->video.sources > 0 ? VIDEO_PACKET_BYTES : 0);
}

// Of the time that the calls leave, the share in which more than so many bytes of a packet remain.
static double rest_tail(const struct traffic *traffic, double bytes) {
    const struct packet_mix *mix = &traffic->data.mix;
    double all_bps = traffic_background_bps(traffic);
    double bps = (all_bps - traffic->data.bps) * fmax(0, 1 - bytes / VIDEO_PACKET_BYTES);
    for (size_t i = 0; traffic->data.bps > 0 && i < mix->count; i++)
        bps += traffic->data.bps * mix->weight[i] * fmax(0, mix->bytes[i] - bytes) /
               (packet_mix_moment(mix, 1) * matrix_sum(mix->count, mix->weight));
    return bps > 0 ? bps / fmax(all_bps, traffic->link_bps - traffic_call_bps(traffic)) : 0;
}

static bool predict_late(const struct traffic *traffic, double delay_s, double *late,
                         struct error *error) {
    struct traffic calls = priority_policer(traffic);
    calls.link_bps = traffic->link_bps;
    double byte_s = BITS_PER_BYTE / traffic->link_bps;
    double step_bytes = fmin(longest_rest_bytes(traffic), delay_s / byte_s) / REST_STEPS;
    int steps = step_bytes > 0 ? REST_STEPS : 0;
    struct quality among_calls = {.late = 1};
    *late = rest_tail(traffic, steps * step_bytes);
    for (int step = steps; step >= 0; step--) {
        double left_bytes = delay_s / byte_s - step * step_bytes;
        if (left_bytes >= 1 && among_calls.late > NEGLIGIBLE_LATE &&
            !quality_predict(&calls, left_bytes * byte_s, &among_calls, error))
            return false;
        double from = step > 0 ? rest_tail(traffic, (step - 1) * step_bytes) : 1;
        *late += (from - rest_tail(traffic, step * step_bytes)) * among_calls.late;
    }
    return true;
}

bool priority_predict(const struct traffic *traffic, double delay_s, struct quality *quality,
                      struct error *error) {
    struct traffic steady = *traffic;
    steady.erlangs = 0;
    const struct traffic policer = priority_policer(&steady);
    return quality_predict(&policer, INFINITY, quality, error) &&
           (steady.calls == 0 || predict_late(&steady, delay_s, &quality->late, error));
}
