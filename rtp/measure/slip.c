#include "rtp/measure/slip.h"

#include <math.h>
#include <stdbool.h>

// How far a step, and the lowest of several delays, stray in a stream that nothing has changed.
static const double EVEN_STEP_JITTERS = 3;
static const double LEVEL_JITTERS = 2;
// The taller a rise, the less a queue explains it, so this share of it may be unevenness too.
static const double UNEVEN_SHARE = 0.01;
// With fewer packets than this to bear it out, a rise must be so much the taller.
static const double AMPLE_PACKETS = 16;
// However tall it is, a queue behind a stall drains by more than this share of the time.
static const double DRAINING_SHARE = 0.25;

double rtp_slip_height_ns(const double *steps_ns, size_t count, double jitter_ns,
                          double packet_ns) {
    double even_ns = EVEN_STEP_JITTERS * jitter_ns + UNEVEN_SHARE * steps_ns[0];
    double lowest_ns[2] = {INFINITY, INFINITY}; // in each half
    double delay_ns = 0;
    double moved_ns = 0;
    size_t half = count / 2;
    size_t even_steps = 0;
    for (size_t i = 0; i < count; i++) {
        delay_ns += steps_ns[i];
        lowest_ns[i >= half] = fmin(lowest_ns[i >= half], delay_ns);
        moved_ns += i > 0 ? fabs(steps_ns[i]) : 0;
        even_steps += i > 0 && fabs(steps_ns[i]) <= even_ns;
    }
    double height_ns = fmin(lowest_ns[0], lowest_ns[1]);
    double level_ns = LEVEL_JITTERS * jitter_ns +
                      fmin(UNEVEN_SHARE * height_ns, DRAINING_SHARE * packet_ns * (double)half);
    double following = (double)(count - 1);
    double least_ns = RTP_SLIP_LEAST_JITTERS * fmax(jitter_ns, moved_ns / following) *
                      fmax(1, AMPLE_PACKETS / following);
    bool lasts = height_ns > least_ns && fabs(lowest_ns[1] - lowest_ns[0]) <= level_ns;
    return lasts && even_steps >= half ? height_ns : 0;
}
