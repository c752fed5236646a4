// The chain that modulates the packet rate. A phase counts the sources of each class in each state.
// Its level counts those of the largest class in their fastest state, so a jump moves at most one
// level, and the levels that hardly ever occur can be left out.
#ifndef MODELS_MMDP_PHASES_H
#define MODELS_MMDP_PHASES_H

#include "models/mmdp.h"

struct mmdp_jump {
    size_t to; // a jump to a level that was left out returns to its own phase
    double per_s;
};

struct mmdp_phase {
    double packets_per_s;
    double jumps_per_s;
    const struct mmdp_jump *jumps;
    size_t jump_count;
};

struct mmdp_phases {
    struct mmdp_phase *items; // by level
    size_t count;
    size_t *level_start; // level_count + 1 indexes into items
    size_t level_count;
    double top_share;     // of time, in the highest level kept
    double omitted_share; // of time, above it
};

struct mmdp_rates {
    double mean_packets_per_s;
    double peak_packets_per_s;
    double peak_jumps_per_s;
};

// Also checks the model.
bool mmdp_rates(const struct mmdp_model *model, struct mmdp_rates *rates, struct error *error);

// Leaves out the highest levels, up to `negligible` of the time. The model has been checked, and
// has a source.
bool mmdp_phases(const struct mmdp_model *model, double negligible, struct pool *pool,
                 struct mmdp_phases *phases, struct error *error);

#endif
