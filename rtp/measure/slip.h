// Tells a slip of the sender's timestamps from a wait in the network. Both raise the delay at once.
// But a queue drains, grows or shakes the packets that follow, while after a slip they come at the
// new level as evenly as before.
#ifndef RTP_MEASURE_SLIP_H
#define RTP_MEASURE_SLIP_H

#include <stddef.h>

enum {
    RTP_SLIP_STEPS = 32, // a rise, and the packets that decide on it
    // A change of delay by less than so many times the jitter happens by chance.
    RTP_SLIP_LEAST_JITTERS = 10,
};

// steps_ns holds RFC 3550's D for a rise and for the packets after it: at least two in all.
// jitter_ns is that before the rise. Returns the height of the slip, or 0 for a wait.
double rtp_slip_height_ns(const double *steps_ns, size_t count, double jitter_ns, double packet_ns);

#endif
