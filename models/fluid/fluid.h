// A concentrator of voice and lower-priority data, with calls that come and go on a number of
// trunks (Luhanga 1996). Traffic is a fluid, so collisions between packets are left out.
#ifndef MODELS_FLUID_FLUID_H
#define MODELS_FLUID_FLUID_H

#include "base/error.h"

#include <stddef.h>

enum {
    FLUID_MAX_SILENCES = 2
};

// A speaker moves between talk and each kind of silence. With one kind, alpha is 1 / silence_s and
// beta is 1 / talk_s.
struct fluid_silence {
    double alpha_per_s; // from this silence to talk
    double beta_per_s;  // from talk to this silence
};

// NAN leaves an optional value out.
struct fluid_parameters {
    size_t trunks;
    double talk_bps;
    double voice_link_bps;
    size_t silence_count;
    struct fluid_silence silences[FLUID_MAX_SILENCES];
    double erlangs; // optional; without it every trunk holds a permanent call
    double hold_s;  // with erlangs
    bool start_talking;
    double t_s;          // optional: the delay whose tails are wanted
    double buffer_bytes; // optional: for the losses
    double data_bps;     // optional
    double reserved_bps; // optional: for data alone, beside voice_link_bps
};

// NAN where an optional parameter was left out. An overloaded link with a buffer has only a loss.
struct fluid_result {
    size_t states;
    double blocking;
    double mean_talkers;
    double load; // of the voice link
    double mean_voice_bytes;
    double virtual_delay_tail; // over time
    double packet_delay_tail;  // over packets
    double loss, loss_bound;
    double mean_data_bytes, mean_data_bytes_approx;
    double data_delay_tail_bound, data_delay_tail_approx;
};

// Limited to FLUID_MAX_STATES states.
bool fluid_solve(const struct fluid_parameters *parameters, struct fluid_result *result,
                 struct error *error);

#endif
