// The stationary law of (phase, queue length), sampled at the jumps, by block reduction.
#ifndef MODELS_MMDP_REDUCTION_H
#define MODELS_MMDP_REDUCTION_H

#include "models/mmdp/move.h"

struct mmdp_chain {
    struct mmdp_phases phases;
    struct mmdp_move *moves; // of each phase
    double *law;             // phases x places, as each phase starts; not normalized
};

// Needs chain->phases, and fills in the rest from `pool`.
bool mmdp_reduce(const struct mmdp_model *model, enum mmdp_variant variant, struct pool *pool,
                 struct mmdp_chain *chain, struct error *error);

#endif
