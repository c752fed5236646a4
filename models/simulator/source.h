// The senders of a simulation. Each holds its next packet.
#ifndef MODELS_SIMULATOR_SOURCE_H
#define MODELS_SIMULATOR_SOURCE_H

#include "models/simulator/lateness.h"

enum {
    ON_OFF_SOURCES = 8
};

enum source_kind {
    SOURCE_CALL,
    SOURCE_HIDDEN_CALL,
    SOURCE_POISSON,
    SOURCE_ON_OFF,
    SOURCE_MARKOV,
    SOURCE_VIDEO,
};

struct call_state {
    struct simulated_packet packet; // all but its times
    struct lateness_model lateness;
    struct clock_faults faults;
    struct simulation_wifi wifi;
    double sent_s;         // when the packet left the sender, which may be before send_s
    double slip_s, step_s; // when each fault comes next
    double clock_rate;
    double frame_s, period_s; // when the last frame was due, and the gap by the sender's clock
    double talk_bytes, descriptor_bytes;
    uint32_t frame_ticks;
    unsigned descriptor_spacing, frames_to_descriptor;
    bool talking, talked;
};

struct source {
    enum source_kind kind;
    struct random random;
    double send_s, bytes; // the next packet, at the link
    double end_s;         // it sends nothing from here on
    double change_s;      // when it next turns on or off
    double bytes_per_s;   // on average
    double mean_gap_s;    // between batches
    double units_on;      // of a video
    struct call_state call;
};

static inline double later(double a_s, double b_s) {
    return a_s > b_s ? a_s : b_s; // fmax is a call into libm
}

static inline bool source_is_call(const struct source *source) {
    return source->kind == SOURCE_CALL || source->kind == SOURCE_HIDDEN_CALL;
}

// The kind, the generator, send_s as the time to start from, and end_s are set beforehand.
void source_start_call(struct source *source, const struct call_type *type, bool suppresses_silence,
                       bool quiet, const struct simulation *simulation);
void source_start_background(struct source *source, const struct simulation *simulation,
                             double bps);

void source_advance(struct source *source, const struct simulation *simulation);
void source_advance_call(struct source *source);

// A call's next packet, without what the link adds.
struct simulated_packet source_call_packet(const struct source *source);

#endif
