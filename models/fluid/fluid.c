#include "models/fluid/fluid.h"

#include "models/codec.h"
#include "models/counting.h"
#include "models/fluid/calls.h"
#include "models/fluid/queue.h"
#include "models/matrix.h"

#include <math.h>

static const double ROUNDING = 1e-9;

// No link has a parameter outside this range, and within it no product overflows.
static const double SMALLEST = 1e-12;
static const double LARGEST = 1e15;

// Rates are in talkers, and contents in seconds of one talker.
struct concentrator {
    const struct fluid_parameters *parameters;
    struct fluid_result *result;
    struct error *error;
    struct pool pool;
    struct fluid_calls calls;
    double voice_capacity, reserved_capacity, data_rate, unit_bytes;
    double *net_rates, *tail;
    double *voice_idle; // the chance that no voice waits, given the state
};

static bool check_value(const char *key, double value, bool optional, double least,
                        struct error *error) {
    return (optional && isnan(value)) || (value >= least && value <= LARGEST) ||
           error_fail(error, ERROR_INVALID, "%s cannot be %g; give %g to %g", key, value, least,
                      LARGEST);
}

static bool check(const struct fluid_parameters *given, struct error *error) {
    if (given->trunks == 0)
        return error_fail(error, ERROR_INVALID, "there are no trunks; give 1 or more");
    if (given->silence_count == 0 || given->silence_count > FLUID_MAX_SILENCES)
        return error_fail(error, ERROR_INVALID, "give the speaker one or two kinds of silence");
    for (size_t i = 0; i < given->silence_count; i++)
        if (!check_value("the rate from silence to talk", given->silences[i].alpha_per_s, false,
                         SMALLEST, error) ||
            !check_value("the rate from talk to silence", given->silences[i].beta_per_s, false,
                         SMALLEST, error))
            return false;
    if (!isnan(given->erlangs) && isnan(given->hold_s))
        return error_fail(error, ERROR_INVALID, "erlangs needs the length of a call; add hold_s");
    return check_value("talk_bps", given->talk_bps, false, SMALLEST, error) &&
           check_value("voice_link_bps", given->voice_link_bps, false, SMALLEST, error) &&
           check_value("erlangs", given->erlangs, true, SMALLEST, error) &&
           (isnan(given->erlangs) ||
            check_value("hold_s", given->hold_s, false, SMALLEST, error)) &&
           check_value("t_s", given->t_s, true, 0, error) &&
           check_value("buffer_bytes", given->buffer_bytes, true, 0, error) &&
           check_value("data_bps", given->data_bps, true, 0, error) &&
           check_value("reserved_bps", given->reserved_bps, true, 0, error);
}

static struct fluid_source source_of(const struct concentrator *model) {
    return (struct fluid_source){model->calls.states, model->calls.generator, model->calls.law,
                                 model->net_rates};
}

static struct fluid_source talkers_against(struct concentrator *model, double capacity) {
    for (size_t i = 0; i < model->calls.states; i++)
        model->net_rates[i] = model->calls.talkers[i] - capacity;
    return source_of(model);
}

static double weighted_sum(const struct concentrator *model, const double *weights,
                           const double *values) {
    double sum = 0;
    for (size_t i = 0; i < model->calls.states; i++)
        sum += fmax(0, weights[i]) * values[i];
    return sum;
}

static bool measure_voice(struct concentrator *model, const struct fluid_queue *queue) {
    const struct fluid_calls *calls = &model->calls;
    struct fluid_result *result = model->result;
    double level = model->voice_capacity * model->parameters->t_s;
    double buffer = model->parameters->buffer_bytes / model->unit_bytes;
    if (!isnan(level)) {
        if (!fluid_queue_tail(queue, level, model->tail, model->error))
            return false;
        result->virtual_delay_tail = matrix_sum(calls->states, model->tail);
        result->packet_delay_tail =
            weighted_sum(model, calls->talkers, model->tail) / result->mean_talkers;
    }
    if (!isnan(buffer)) {
        if (!fluid_queue_tail(queue, buffer, model->tail, model->error) ||
            !fluid_queue_overflow(queue, buffer, &result->loss, model->error))
            return false;
        result->loss /= result->mean_talkers;
        result->loss_bound =
            weighted_sum(model, model->net_rates, model->tail) / result->mean_talkers;
    }
    if (!fluid_queue_mean(queue, &result->mean_voice_bytes, model->error) ||
        !fluid_queue_tail(queue, 0, model->tail, model->error))
        return false;
    result->mean_voice_bytes *= model->unit_bytes;
    for (size_t i = 0; i < calls->states; i++)
        if (model->net_rates[i] < -ROUNDING)
            model->voice_idle[i] =
                calls->law[i] > 0 ? fmax(0, 1 - model->tail[i] / calls->law[i]) : 1;
    return true;
}

static bool solve_voice(struct concentrator *model) {
    const struct fluid_parameters *parameters = model->parameters;
    struct fluid_result *result = model->result;
    struct fluid_source source = talkers_against(model, model->voice_capacity);
    struct fluid_queue *queue = fluid_queue_solve(&source, model->error);
    if (queue) {
        bool ok = measure_voice(model, queue);
        fluid_queue_free(queue);
        return ok;
    }
    if (model->error->kind != ERROR_UNSTABLE)
        return false;
    if (isnan(parameters->buffer_bytes) || model->data_rate > model->reserved_capacity)
        return error_fail(model->error, ERROR_UNSTABLE,
                          "the voice load is %.4g, so its queue grows without end; raise "
                          "voice_link_bps above %.10g",
                          result->load, result->mean_talkers * parameters->talk_bps);
    bool ok = fluid_overflow_rate(&source, parameters->buffer_bytes / model->unit_bytes,
                                  &result->loss, model->error);
    result->loss /= result->mean_talkers;
    return ok;
}

// The link idles only when both queues are empty, so their sum is a fluid queue too.
static bool solve_both_queues(struct concentrator *model) {
    struct fluid_result *result = model->result;
    struct fluid_source source =
        talkers_against(model, model->voice_capacity + model->reserved_capacity - model->data_rate);
    struct fluid_queue *queue = fluid_queue_solve(&source, model->error);
    double mean = 0, level = model->data_rate * model->parameters->t_s;
    bool ok = queue && fluid_queue_mean(queue, &mean, model->error) &&
              (isnan(level) || fluid_queue_tail(queue, level, model->tail, model->error));
    fluid_queue_free(queue);
    result->mean_data_bytes = fmax(0, mean * model->unit_bytes - result->mean_voice_bytes);
    if (!isnan(level))
        result->data_delay_tail_bound = matrix_sum(model->calls.states, model->tail);
    return ok;
}

// Equation 18. While no voice waits, data drains faster by one for each talker fewer.
static bool approximate_data_tail(struct concentrator *model, const struct fluid_queue *queue) {
    size_t states = model->calls.states;
    double t_s = model->parameters->t_s;
    double most_talkers = fmin(floor(model->voice_capacity), (double)model->parameters->trunks);
    double slowest = model->reserved_capacity + model->voice_capacity - most_talkers;
    size_t rows = (size_t)most_talkers + 1;
    double *tails = pool_doubles(&model->pool, rows * states);
    if (!tails)
        return error_fail_memory(model->error);
    if (!fluid_queue_tails(queue, slowest * t_s, t_s, rows, tails, model->error) ||
        !fluid_queue_tail(queue, model->reserved_capacity * t_s, model->tail, model->error))
        return false;
    double sum = 0;
    for (size_t i = 0; i < states; i++) {
        double idle = model->voice_idle[i];
        sum += (1 - idle) * model->tail[i];
        if (idle > 0)
            sum += idle * tails[(size_t)(most_talkers - model->calls.talkers[i]) * states + i];
    }
    model->result->data_delay_tail_approx = sum;
    return true;
}

// The paper's data queue, which is served at the mean rate that voice leaves in each state.
static bool approximate_data(struct concentrator *model) {
    for (size_t i = 0; i < model->calls.states; i++)
        model->net_rates[i] =
            model->data_rate - model->reserved_capacity -
            model->voice_idle[i] * (model->voice_capacity - model->calls.talkers[i]);
    struct fluid_source source = source_of(model);
    struct fluid_queue *queue = fluid_queue_solve(&source, model->error);
    double mean = 0;
    bool ok = queue && fluid_queue_mean(queue, &mean, model->error) &&
              (isnan(model->parameters->t_s) || approximate_data_tail(model, queue));
    fluid_queue_free(queue);
    model->result->mean_data_bytes_approx = mean * model->unit_bytes;
    return ok;
}

static bool solve_data(struct concentrator *model) {
    struct fluid_result *result = model->result;
    if (isnan(model->data_rate))
        return true;
    if (model->data_rate > model->reserved_capacity)
        return solve_both_queues(model) && approximate_data(model);
    result->mean_data_bytes = result->mean_data_bytes_approx = 0;
    if (!isnan(model->parameters->t_s))
        result->data_delay_tail_bound = result->data_delay_tail_approx = 0;
    return true;
}

static bool describe_calls(struct concentrator *model) {
    const struct fluid_parameters *parameters = model->parameters;
    struct fluid_result *result = model->result;
    size_t states = result->states = model->calls.states;
    model->net_rates = pool_doubles(&model->pool, states);
    model->tail = pool_doubles(&model->pool, states);
    model->voice_idle = pool_doubles(&model->pool, states);
    if (model->pool.failed)
        return error_fail_memory(model->error);
    if (!isnan(parameters->erlangs))
        result->blocking = counting_blocking(parameters->trunks, parameters->erlangs);
    result->mean_talkers = weighted_sum(model, model->calls.talkers, model->calls.law);
    result->load = result->mean_talkers / model->voice_capacity;
    double spare = model->voice_capacity + model->reserved_capacity - result->mean_talkers;
    if (spare > 0 && model->data_rate > model->reserved_capacity && model->data_rate >= spare)
        return error_fail(model->error, ERROR_UNSTABLE,
                          "voice and data together fill the link; keep data_bps below %.10g",
                          spare * parameters->talk_bps);
    return true;
}

bool fluid_solve(const struct fluid_parameters *parameters, struct fluid_result *result,
                 struct error *error) {
    if (!check(parameters, error))
        return false;
    *result = (struct fluid_result){0, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    struct concentrator model = {
        .parameters = parameters,
        .result = result,
        .error = error,
        .voice_capacity = parameters->voice_link_bps / parameters->talk_bps,
        .reserved_capacity = fmax(0, parameters->reserved_bps) / parameters->talk_bps,
        .data_rate = parameters->data_bps / parameters->talk_bps,
        .unit_bytes = parameters->talk_bps / BITS_PER_BYTE};
    bool ok = fluid_calls_build(parameters, &model.pool, &model.calls, error) &&
              describe_calls(&model) && solve_voice(&model) && solve_data(&model);
    pool_free(&model.pool);
    return ok;
}
