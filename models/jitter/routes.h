// The two ways to solve the queue. They share only its generator, so each tests the other.
#ifndef MODELS_JITTER_ROUTES_H
#define MODELS_JITTER_ROUTES_H

#include "models/jitter/queue.h"

// Each writes the stationary law, and the result's moments of D with their errors.
typedef bool jitter_method(const struct jitter_queue *queue, struct pool *pool, double *law,
                           struct jitter_result *result, struct error *error);

jitter_method jitter_by_chain, jitter_by_transform;

// The transform's own way to the stationary law. False if memory ran out.
bool jitter_banded_stationary(const struct jitter_queue *queue, struct pool *pool, double *law);

// The transform's generating function, inverted on the real axis. The first interval is the
// queue's.
bool jitter_by_octaves(const struct jitter_queue *queue, struct pool *pool, const double *law,
                       size_t count, struct jitter_change *changes, struct error *error);

// Estimates, in floating-point operations.
double jitter_chain_cost(const struct jitter_queue *queue);
double jitter_transform_cost(const struct jitter_queue *queue);

#endif
