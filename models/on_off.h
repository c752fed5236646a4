// The unfinished work that a probe finds on a FIFO link fed by sources that turn on and off. Time
// is in bytes of work.
//
// As in models/workload.h a packet is a batch of small units of work. The number of sources that
// are on is a phase, so the general QBD of models/jitter.h solves it.
#ifndef MODELS_ON_OFF_H
#define MODELS_ON_OFF_H

#include "models/workload.h"

enum {
    ON_OFF_MAX_SOURCES = 4, // the cost grows with their cube
    ON_OFF_MAX_BUFFER_BYTES = 1 << 19,
};

// While it is on, a source sends Poisson packets. Both times are means of exponential ones.
struct on_off_sources {
    size_t count;
    double on_bytes, off_bytes;
};

struct on_off_model {
    struct workload_model link; // without batches
    struct on_off_sources sources;
};

bool on_off_check(const struct on_off_model *model, struct error *error);

// tail[i] = P(work > bytes[i]).
bool on_off_tail(const struct on_off_model *model, size_t count, const double *bytes, double *tail,
                 struct workload_summary *summary, struct error *error);

// jitter[i] is for probes first_gap_bytes x 2^i apart.
bool on_off_jitter(const struct on_off_model *model, double first_gap_bytes, size_t count,
                   struct workload_jitter *jitter, struct error *error);

#endif
