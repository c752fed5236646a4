#include "models/jitter/queue.h"

#include "models/jitter/service.h"

#include <math.h>

enum {
    BISECTIONS = 50
};

static const double MAX_BAND_NUMBERS = 1e7;
static const double STEEPEST_DECAY = 3; // from one length to the next, as a logarithm

size_t jitter_admitted(const struct jitter_queue *queue, bool red, size_t length, size_t batch) {
    size_t discarded =
        red ? (size_t)(3 * length >= queue->places) + (3 * length > 2 * queue->places) : 0;
    size_t kept = batch > discarded ? batch - discarded : 0;
    return kept < queue->places - length ? kept : queue->places - length;
}

double jitter_mean_batch(const struct jitter_model *model) {
    double mean = 0;
    for (size_t i = 0; i < model->largest_batch; i++)
        mean += (double)(i + 1) * model->batch_pmf[i];
    return mean;
}

static size_t state_of(const struct jitter_queue *queue, size_t length, size_t on, size_t phase) {
    return length == 0 ? on
                       : queue->empty_states + (length - 1) * queue->phases +
                             on * queue->service_phases + phase;
}

static size_t sources_on(const struct jitter_queue *queue, size_t state) {
    return state < queue->empty_states
               ? state
               : (state - queue->empty_states) % queue->phases / queue->service_phases;
}

double jitter_intensity(const struct jitter_model *model, const struct jitter_queue *queue,
                        size_t state) {
    const struct jitter_sources *sources = &model->sources;
    if (sources->count == 0)
        return 1;
    return (double)sources_on(queue, state) / (double)sources->count *
           (1 + sources->off_s / sources->on_s);
}

static void add_rate(struct jitter_queue *queue, size_t from, size_t to, double rate) {
    if (from == to)
        return;
    *jitter_entry(queue, from, to) += rate;
    *jitter_entry(queue, from, from) -= rate;
    queue->fastest_rate = fmax(queue->fastest_rate, -*jitter_entry(queue, from, from));
}

static void start_service(struct jitter_queue *queue, const struct service *service, size_t from,
                          size_t length, double rate) {
    size_t on = sources_on(queue, from);
    if (length == 0)
        add_rate(queue, from, state_of(queue, 0, on, 0), rate);
    for (size_t phase = 0; length > 0 && phase < service->phases; phase++)
        add_rate(queue, from, state_of(queue, length, on, phase), rate * service->start[phase]);
}

static void switch_sources(const struct jitter_model *model, struct jitter_queue *queue,
                           size_t state) {
    const struct jitter_sources *sources = &model->sources;
    size_t on = sources_on(queue, state);
    size_t stride = state < queue->empty_states ? 1 : queue->service_phases;
    if (on > 0)
        add_rate(queue, state, state - stride, (double)on * model->service_s / sources->on_s);
    if (on < sources->count)
        add_rate(queue, state, state + stride,
                 (double)(sources->count - on) * model->service_s / sources->off_s);
}

static void fill_band(const struct jitter_model *model, const struct service *service,
                      struct jitter_queue *queue) {
    double mean_rate = model->load / jitter_mean_batch(model);
    for (size_t state = 0; state < queue->states; state++) {
        size_t length = jitter_length(queue, state), on = sources_on(queue, state);
        double batch_rate = mean_rate * jitter_intensity(model, queue, state);
        switch_sources(model, queue, state);
        for (size_t batch = 1; batch <= model->largest_batch; batch++) {
            size_t admitted = jitter_admitted(queue, model->red, length, batch);
            double rate = batch_rate * model->batch_pmf[batch - 1];
            if (length == 0)
                start_service(queue, service, state, admitted, rate);
            else
                add_rate(queue, state, state + admitted * queue->phases, rate);
        }
        if (length == 0)
            continue;
        size_t phase = state - state_of(queue, length, on, 0);
        for (size_t next = 0; next < service->phases; next++)
            add_rate(queue, state, state_of(queue, length, on, next),
                     service->rates[phase * service->phases + next]);
        start_service(queue, service, state, length - 1, service->exits[phase]);
    }
}

bool jitter_queue_make(const struct jitter_model *model, size_t places, struct pool *pool,
                       struct jitter_queue *queue, struct error *error) {
    struct service service;
    if (!service_make(&model->service, pool, &service, error))
        return false;
    size_t empty_states = model->sources.count + 1;
    size_t phases = empty_states * service.phases;
    size_t batch = model->largest_batch < places ? model->largest_batch : places;
    *queue = (struct jitter_queue){.phases = phases,
                                   .service_phases = service.phases,
                                   .empty_states = empty_states,
                                   .largest_batch = batch,
                                   .places = places,
                                   .states = empty_states + places * phases,
                                   .below = 2 * phases - 1,
                                   .above = (batch + 1) * phases - 1,
                                   .time = model->interval_s / model->service_s};
    size_t width = queue->below + 1 + queue->above;
    if ((double)places * (double)(phases * width) > MAX_BAND_NUMBERS)
        return error_fail(error, ERROR_TOO_LARGE,
                          "a queue of %zu places passes the limit of %.0e rates; use a smaller "
                          "buffer, fewer stages or smaller batches",
                          places, MAX_BAND_NUMBERS);
    queue->band = pool_doubles(pool, queue->states * width);
    if (!queue->band)
        return error_fail_memory(error);
    fill_band(model, &service, queue);
    return true;
}

// The length's tail falls like x^-n, for the x > 1 at which the packets that arrive during one
// service have E[x^packets] = x.
bool jitter_enough_places(const struct jitter_model *model, double chance, double *places,
                          struct error *error) {
    struct pool pool = {0};
    struct service service;
    bool ok = service_make(&model->service, &pool, &service, error);
    double *scratch = ok ? pool_doubles(&pool, service.phases * (service.phases + 1)) : NULL;
    ok = ok && (scratch || error_fail_memory(error));
    double batch_rate = model->load / jitter_mean_batch(model);
    double low = 0;
    double high = STEEPEST_DECAY;
    for (int i = 0; ok && i < BISECTIONS; i++) {
        double decay = (low + high) / 2;
        double growth = 0;
        for (size_t batch = 1; batch <= model->largest_batch; batch++)
            growth += batch_rate * model->batch_pmf[batch - 1] * expm1(decay * (double)batch);
        *(service_growth(&service, growth, scratch) < exp(decay) ? &low : &high) = decay;
    }
    *places = ceil(-log(chance) / low) + (double)model->largest_batch;
    pool_free(&pool);
    return ok;
}
