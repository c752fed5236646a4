#include "models/jitter.h"

#include "models/checks.h"
#include "models/jitter/routes.h"
#include "models/matrix.h"

#include <math.h>

static const double MAX_OPERATIONS = 3e11;
static const double MAX_PLACES = 1e6;
static const double MAX_LOAD = 1e6;
static const double MAX_STEPS = 1e9;    // of the fastest state, in the interval
static const double MAX_INTERVAL = 1e6; // services

// A buffer with no limit is cut off where the queue passes with this chance.
static const double CUT_OFF_CHANCE = 1e-16;

static bool check(const struct jitter_model *model, struct error *error) {
    if (model->largest_batch > JITTER_MAX_BATCH)
        return error_fail(error, ERROR_TOO_LARGE, "the limit is %d packets in a batch",
                          JITTER_MAX_BATCH);
    if (!is_distribution(model->largest_batch, model->batch_pmf))
        return error_fail(error, ERROR_INVALID, "the chances of the batch sizes must add up to 1");
    if (!(model->load >= 0 && model->load <= MAX_LOAD))
        return error_fail(error, ERROR_INVALID, "the load must be 0 to %g", MAX_LOAD);
    if (!is_positive(model->service_s))
        return error_fail(error, ERROR_INVALID, "the service time must be above 0");
    if (!(model->interval_s > 0 && model->interval_s <= MAX_INTERVAL * model->service_s))
        return error_fail(error, ERROR_INVALID,
                          "the interval must be above 0, and at most %g service times",
                          MAX_INTERVAL);
    const struct jitter_sources *sources = &model->sources;
    if (sources->count > 0 &&
        !(sources->count < JITTER_MAX_PHASES && sources->on_s > 0 && sources->off_s > 0 &&
          isfinite(sources->on_s + sources->off_s) && model->buffer_packets > 0))
        return error_fail(
            error, ERROR_INVALID,
            "give fewer than %d sources, times on and off above 0, and the buffer a size",
            JITTER_MAX_PHASES);
    if (model->buffer_packets == 0 && model->red)
        return error_fail(error, ERROR_INVALID,
                          "the early discard goes by thirds of the buffer; give the buffer a size");
    if (model->buffer_packets == 0 && model->load >= 1)
        return error_fail(error, ERROR_UNSTABLE,
                          "at a load of %g a buffer with no limit grows without end; lower the "
                          "load below 1, or give the buffer a size",
                          model->load);
    return true;
}

static bool make_queue(const struct jitter_model *model, struct pool *pool,
                       struct jitter_queue *queue, struct error *error) {
    if (!check(model, error))
        return false;
    double needed = (double)model->buffer_packets;
    if (needed == 0 && !jitter_enough_places(model, CUT_OFF_CHANCE, &needed, error))
        return false;
    if (needed > MAX_PLACES)
        return error_fail(error, ERROR_TOO_LARGE,
                          "the queue passes the limit of %g places; use a smaller buffer, or with "
                          "none a load further from 1",
                          MAX_PLACES);
    return jitter_queue_make(model, (size_t)needed, pool, queue, error);
}

static bool choose_route(const struct jitter_queue *queue, enum jitter_route *route,
                         struct error *error) {
    if (!(queue->fastest_rate * queue->time <= MAX_STEPS))
        return error_fail(error, ERROR_TOO_LARGE,
                          "the interval holds more than the limit of %g events; use a shorter "
                          "one, or phase rates that lie closer together",
                          MAX_STEPS);
    double chain = queue->states <= JITTER_MAX_CHAIN_STATES ? jitter_chain_cost(queue) : INFINITY;
    double transform = jitter_transform_cost(queue);
    if (*route == JITTER_ROUTE_AUTO)
        *route = chain < transform ? JITTER_ROUTE_CHAIN : JITTER_ROUTE_TRANSFORM;
    if ((*route == JITTER_ROUTE_CHAIN ? chain : transform) <= MAX_OPERATIONS)
        return true;
    return error_fail(error, ERROR_TOO_LARGE,
                      "%zu states pass the limit of %.0e operations (and %d states for the chain); "
                      "use %s",
                      queue->states, MAX_OPERATIONS, JITTER_MAX_CHAIN_STATES,
                      fmin(chain, transform) <= MAX_OPERATIONS
                          ? "the other route"
                          : "a smaller buffer, fewer stages or smaller batches");
}

static void summarize(const struct jitter_model *model, const struct jitter_queue *queue,
                      const double *law, struct jitter_result *result) {
    double dropped = 0;
    for (size_t state = 0; state < queue->states; state++) {
        size_t length = jitter_length(queue, state);
        result->mean_packets += law[state] * (double)length;
        for (size_t batch = 1; batch <= model->largest_batch; batch++)
            dropped += law[state] * jitter_intensity(model, queue, state) *
                       model->batch_pmf[batch - 1] *
                       (double)(batch - jitter_admitted(queue, model->red, length, batch));
    }
    result->utilization =
        fmin(1, matrix_sum(queue->states - queue->empty_states, law + queue->empty_states));
    if (model->buffer_packets > 0) {
        result->loss = fmin(1, dropped / jitter_mean_batch(model));
        return;
    }
    // The two queues differ only in busy periods that reach the cut, and those last about as
    // long as it takes to drain it.
    double places = (double)queue->places;
    double differing = CUT_OFF_CHANCE * places;
    result->mean_abs_change_error += differing * places;
    result->mean_square_change_error += differing * places * places;
}

bool jitter_solve(const struct jitter_model *model, struct jitter_result *result,
                  struct error *error) {
    *result = (struct jitter_result){.route = model->route};
    struct pool pool = {0};
    struct jitter_queue queue;
    bool ok =
        make_queue(model, &pool, &queue, error) && choose_route(&queue, &result->route, error);
    if (ok) {
        double *law = pool_doubles(&pool, queue.states);
        jitter_method *method =
            result->route == JITTER_ROUTE_CHAIN ? jitter_by_chain : jitter_by_transform;
        result->states = queue.states;
        ok = law ? method(&queue, &pool, law, result, error) : error_fail_memory(error);
        if (ok)
            summarize(model, &queue, law, result);
    }
    pool_free(&pool);
    return ok;
}

// The stationary law, from the pool. NULL on failure.
static double *solve_law(const struct jitter_model *model, struct pool *pool,
                         struct jitter_queue *queue, struct error *error) {
    if (!make_queue(model, pool, queue, error))
        return NULL;
    double *law = pool_doubles(pool, queue->states);
    if (law && jitter_banded_stationary(queue, pool, law))
        return law;
    error_fail_memory(error);
    return NULL;
}

bool jitter_length_law(const struct jitter_model *model, double *law, struct error *error) {
    if (model->buffer_packets == 0)
        return error_fail(error, ERROR_INVALID, "give the buffer a size");
    struct pool pool = {0};
    struct jitter_queue queue;
    const double *states = solve_law(model, &pool, &queue, error);
    for (size_t length = 0; states && length <= queue.places; length++)
        law[length] = 0;
    for (size_t state = 0; states && state < queue.states; state++)
        law[jitter_length(&queue, state)] += states[state];
    bool ok = states != NULL;
    pool_free(&pool);
    return ok;
}

bool jitter_solve_octaves(const struct jitter_model *model, size_t count,
                          struct jitter_change *changes, struct error *error) {
    struct pool pool = {0};
    struct jitter_queue queue;
    const double *law = solve_law(model, &pool, &queue, error);
    bool ok = law && jitter_by_octaves(&queue, &pool, law, count, changes, error);
    pool_free(&pool);
    return ok;
}
