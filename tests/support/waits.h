// Delays of a stream that crosses an M/D/1 link, by Lindley's recursion. A packet finds such a link
// idle with probability 1 - load.
#ifndef TESTS_SUPPORT_WAITS_H
#define TESTS_SUPPORT_WAITS_H

#include "base/random.h"
#include "estimator/sender/probe.h"
#include "estimator/sender/wait_statistics.h"

#define WAITS_GAP_S 0.02
#define WAITS_START_S 1000
#define WAITS_IP_BYTES 200

struct waits {
    struct random random;
    double load;
    double service_s;
    double noise_s; // the mean of the sender's exponential noise
    double work_s;
};

// Of the next packet: its wait and its noise.
double waits_next_s(struct waits *waits);

// Of so many segments of packets, weighed by time.
struct wait_counts waits_counted(struct waits waits, size_t segments);

// Of the same packets without a link: the delay is this function of the packet's number.
struct wait_counts pattern_counted(double (*delay_s)(size_t packet), size_t segments);

// A probe with its memory, on a link of this rate or NAN. There is one at a time.
struct probe waits_open_probe(double link_bps);

// Gives it a stream's packet of this number, and closes a window every ten seconds. The arrival
// needs no time.
struct logged_sample *waits_send(struct probe *probe, size_t packet, double delay_s,
                                 struct rtp_arrival arrival);

// What it has made of all the packets.
const struct probe_store *waits_close_probe(struct probe *probe);

#endif
