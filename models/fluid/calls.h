// The Markov chain of a concentrator: how many calls are in each state of the speaker.
#ifndef MODELS_FLUID_CALLS_H
#define MODELS_FLUID_CALLS_H

#include "base/pool.h"
#include "models/fluid/fluid.h"

struct fluid_calls {
    size_t states;
    double *generator, *law;
    double *talkers; // in each state
};

// The arrays come from the pool.
bool fluid_calls_build(const struct fluid_parameters *parameters, struct pool *pool,
                       struct fluid_calls *calls, struct error *error);

#endif
