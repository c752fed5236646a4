// The unfinished work that a probe finds on a FIFO link of constant rate, fed by Poisson batches
// of packets. Time is in bytes of work.
//
// This is the QBD of models/jitter.h with a packet as a batch of small work units of one
// exponential stage each. Its blocks are then numbers, and the generating function comes from one
// recursion over the units, which allows a million of them.
#ifndef MODELS_WORKLOAD_H
#define MODELS_WORKLOAD_H

#include "base/error.h"

#include <stddef.h>

enum {
    WORKLOAD_MAX_SIZES = 16,
    WORKLOAD_MIN_PACKET_BYTES = 20,
    WORKLOAD_MAX_PACKET_BYTES = 65535,
    WORKLOAD_MAX_BUFFER_BYTES = 1 << 26,
    WORKLOAD_MAX_BATCH_PACKETS = 1000,
};

struct packet_mix {
    size_t count;
    double bytes[WORKLOAD_MAX_SIZES];
    double weight[WORKLOAD_MAX_SIZES]; // in packets; only the ratios matter
};

// A batch has a geometric number of packets, and is admitted as far as its bytes fit.
struct workload_model {
    struct packet_mix mix;
    double mean_batch_packets; // 1 is Poisson traffic
    double buffer_bytes;
    double load;
};

struct workload_summary {
    double utilization;
    double loss_share; // of the bytes; 0 if below 1e-12
};

// D is the change of the work between two probes.
struct workload_jitter {
    double mean_bytes; // E|D|
    double rms_bytes;  // the root of E[D^2]
};

double packet_mix_largest_bytes(const struct packet_mix *mix);

bool workload_check(const struct workload_model *model, struct error *error);

// tail[i] = P(work > bytes[i]). Within 0.005 of the link with no units.
bool workload_tail(const struct workload_model *model, size_t count, const double *bytes,
                   double *tail, struct workload_summary *summary, struct error *error);

// Within 5% of the link with no units.
bool workload_jitter(const struct workload_model *model, double gap_bytes,
                     struct workload_jitter *jitter, struct error *error);

#endif
