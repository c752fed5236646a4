// The unfinished work that a probe finds on a link that carries only calls with silence
// suppression. It is the backlog from spells of overload (MMDP), plus the packets that collide
// within one period (n*D/D/1). Time is in bytes of work.
#ifndef MODELS_TALKERS_H
#define MODELS_TALKERS_H

#include "models/workload.h"

enum {
    TALKERS_MAX_AT_ONCE = 5000
};

// A call sends a packet each period while its speaker talks, and nothing in silence.
struct talker {
    double period_s;
    double talk_s, silence_s; // means
};

// The calls are a whole number, so the silences stretch a little to give the load exactly.
struct talkers_model {
    struct talker talker;
    double packet_bytes;
    double link_bps;
    double buffer_bytes;
    double load;
};

struct talkers_solution {
    double utilization;
    double loss_low_share, loss_share; // bounds

    // For talkers_jitter:
    double talk_share; // of one call
    double work_variance, backlog_variance;
    double independent_change_bytes; // E|D| for probes that have nothing in common
    double colliding_packets;        // the work that would go, if each call in turn fell silent
    double drift, drift_square;      // E|rate| and E[rate^2] of the backlog, in links
};

bool talkers_check(const struct talkers_model *model, struct error *error);

// tail[i] = P(work > bytes[i]). The points rise, and lie close enough to integrate over.
bool talkers_solve(const struct talkers_model *model, size_t count, const double *bytes,
                   double *tail, struct talkers_solution *solution, struct error *error);

// For probes a whole number of periods apart, which meet the same calls unless one has started or
// stopped. An approximation that joins the exact limits for short and long gaps.
struct workload_jitter talkers_jitter(const struct talkers_model *model,
                                      const struct talkers_solution *solution, double gap_bytes);

// The share of their packets that so many calls lose, from the MMDP on a coarse scale. A silence_s
// of 0 is for calls that never pause. NAN for impossible values; if memory runs out, the loss with
// no buffer. It uses the BLAS, so only one thread may be in it.
double talkers_loss_share(const struct talker *talker, size_t calls, double packet_bytes,
                          double link_bps, double buffer_bytes);

#endif
