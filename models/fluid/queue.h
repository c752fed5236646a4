// A buffer that fills or drains at a rate set by the state of a Markov chain. The content is in any
// unit, and the rates are in that unit a second. The cost grows with the cube of the states.
#ifndef MODELS_FLUID_QUEUE_H
#define MODELS_FLUID_QUEUE_H

#include "base/error.h"

#include <stddef.h>

enum {
    FLUID_MAX_STATES = 2000
};

struct fluid_source {
    size_t states;
    const double *generator; // states x states; the diagonal is ignored
    const double *law;       // its stationary law
    const double *net_rates; // inflow minus capacity; up to 1e-9 counts as 0
};

// The mean net rate.
double fluid_drift(const struct fluid_source *source);

// The mean rate at which a finite buffer overflows, at any load.
bool fluid_overflow_rate(const struct fluid_source *source, double buffer, double *rate,
                         struct error *error);

// The content X of an infinite buffer.
struct fluid_queue;

// NULL on failure, as when the drift is not negative. Keeps nothing of the source.
struct fluid_queue *fluid_queue_solve(const struct fluid_source *source, struct error *error);

void fluid_queue_free(struct fluid_queue *queue);

// P(X > level, state) for each state.
bool fluid_queue_tail(const struct fluid_queue *queue, double level, double *by_state,
                      struct error *error);

// The same at level, level + step and so on, in count rows.
bool fluid_queue_tails(const struct fluid_queue *queue, double level, double step, size_t count,
                       double *by_state, struct error *error);

bool fluid_queue_mean(const struct fluid_queue *queue, double *mean, struct error *error);

// fluid_overflow_rate, without solving again.
bool fluid_queue_overflow(const struct fluid_queue *queue, double buffer, double *rate,
                          struct error *error);

#endif
