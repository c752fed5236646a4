// The generator on (length, sources that are on, phase of service), with time in mean services. An
// empty queue has no phase of service. States are in order of length, so its entries lie in a band.
#ifndef MODELS_JITTER_QUEUE_H
#define MODELS_JITTER_QUEUE_H

#include "base/pool.h"
#include "models/jitter.h"

struct jitter_queue {
    size_t phases; // the states of one length
    size_t service_phases;
    size_t empty_states; // one for each count of sources
    size_t largest_batch;
    size_t places; // for a buffer with no limit, so many that the last is as good as never used
    size_t states;
    size_t below, above; // the band's reach on each side of the diagonal
    double *band;
    double fastest_rate; // of leaving a state
    double time;         // between the two looks
};

static inline size_t jitter_length(const struct jitter_queue *queue, size_t state) {
    return (state + queue->phases - queue->empty_states) / queue->phases;
}

static inline double *jitter_entry(const struct jitter_queue *queue, size_t from, size_t to) {
    return queue->band + from * (queue->below + queue->above) + queue->below + to;
}

// 0 outside the band, and for states that do not exist.
static inline double jitter_rate(const struct jitter_queue *queue, size_t from, size_t to) {
    bool inside = from < queue->states && to < queue->states && to + queue->below >= from &&
                  to <= from + queue->above;
    return inside ? *jitter_entry(queue, from, to) : 0;
}

// The packets that stay, of a batch that finds `length` of them.
size_t jitter_admitted(const struct jitter_queue *queue, bool red, size_t length, size_t batch);

// The rate of arrivals in a state, over the mean rate.
double jitter_intensity(const struct jitter_model *model, const struct jitter_queue *queue,
                        size_t state);

double jitter_mean_batch(const struct jitter_model *model);

// The model has been checked, and `places` chosen.
bool jitter_queue_make(const struct jitter_model *model, size_t places, struct pool *pool,
                       struct jitter_queue *queue, struct error *error);

// A buffer that the queue with no limit passes with a chance of at most `chance`.
bool jitter_enough_places(const struct jitter_model *model, double chance, double *places,
                          struct error *error);

#endif
