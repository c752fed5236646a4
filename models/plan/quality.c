#include "models/plan/quality.h"

#include "models/fluid/queue.h"
#include "models/matrix.h"
#include "models/ndd1.h"
#include "models/plan/chernoff.h"
#include "models/plan/collisions.h"
#include "models/plan/depth.h"
#include "models/plan/long_packets.h"
#include "models/plan/places.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// Each phase becomes two fluid states, a faster and a slower one. They swap so quickly that the
// level moves like a Brownian motion, in this many steps across the buffer.
enum {
    BROWNIAN_STEPS = 500,
    SWAPS_IN_A_JUMP = 30,
    MAX_STATES = 2 * PLAN_MAX_PHASES,
};

// The decay of the waits' tail is taken over this part of the level.
static const double DECAY_STEP = 0.1;

// The phases do not resolve anything rarer.
static const double LEAST_SHARE = 1e-9;

struct predictor {
    const struct traffic *traffic;
    bool collides;
    double capacity; // bytes/s
    struct phases phases;
    const struct phase *filling; // the phase that is typical of a full buffer
    double variances[PLAN_MAX_PHASES];
    double generator[MAX_STATES * MAX_STATES], law[MAX_STATES], net_rates[MAX_STATES];
};

static double spare_in(const struct predictor *predictor, const struct phase *phase) {
    return predictor->capacity - phase->bytes_per_s;
}

static struct fluid_source make_source(struct predictor *predictor, double level_bytes) {
    size_t count = predictor->phases.count, n = 2 * count;
    for (size_t i = 0; i < n * n; i++)
        predictor->generator[i] = 0;
    for (size_t state = 0; state < n; state++) {
        const struct phase *phase = &predictor->phases.phases[state / 2];
        double variance = predictor->variances[state / 2], spare = spare_in(predictor, phase);
        double step_bytes = level_bytes / BROWNIAN_STEPS;
        double swaps_per_s = fmax((variance / step_bytes + fabs(spare)) / step_bytes,
                                  1 + SWAPS_IN_A_JUMP * (phase->up_per_s + phase->down_per_s));
        // This swing gives the tail the decay of the Brownian motion exactly.
        double swing = variance > 0 ? sqrt(spare * spare + variance * swaps_per_s) : 0;
        double *row = predictor->generator + state * n;
        row[state ^ 1] = swaps_per_s;
        if (state >= 2)
            row[state - 2] = phase->down_per_s;
        if (state + 2 < n)
            row[state + 2] = phase->up_per_s;
        predictor->law[state] = phase->share / 2;
        predictor->net_rates[state] = (state % 2 ? swing : -swing) - spare;
    }
    return (struct fluid_source){n, predictor->generator, predictor->law, predictor->net_rates};
}

static double moment(const struct predictor *predictor, const struct phase *phase, int power) {
    return phase_moment(phase, &predictor->traffic->data, power);
}

// The buffer that, taking as much of each packet as fits, loses as much as the real one.
static double equivalent_buffer_bytes(const struct predictor *predictor,
                                      const struct phase *phase) {
    const struct traffic *traffic = predictor->traffic;
    if (traffic->buffer.unit == BUFFER_PACKETS)
        return places_as_bytes(phase, &traffic->data, spare_in(predictor, phase),
                               traffic->buffer.size);
    return traffic_buffer_bytes(traffic) -
           moment(predictor, phase, 3) / (2 * moment(predictor, phase, 2));
}

// Periodic flows ripple on top of a backlog, which therefore reaches a level a little early.
static double backlog_level_bytes(const struct predictor *predictor, double level_bytes) {
    double ripple_bytes =
        predictor->collides ? chernoff_ripple_bytes(predictor->filling, INFINITY) : 0;
    return level_bytes / (1 + ripple_bytes / level_bytes);
}

static double backlog_buffer_bytes(const struct predictor *predictor) {
    double bytes = equivalent_buffer_bytes(predictor, predictor->filling);
    if (predictor->collides && predictor->traffic->buffer.unit == BUFFER_PACKETS)
        bytes = places_backlog_bytes(predictor->filling, &predictor->traffic->data, bytes);
    return backlog_level_bytes(predictor, bytes);
}

// The packets of one video source never meet, so the model of the work sees none of the loss behind
// them. Of many sources it sees all. The power between the two is fitted to simulation.
static double combined_loss(const struct traffic *traffic, double of_work, double behind_long) {
    double sources = (double)traffic->video.sources;
    double unseen = sources > 0 ? 1 / (sources * sources) : 0;
    return fmin(1, fmax(of_work, behind_long) + unseen * fmin(of_work, behind_long));
}

static bool predict_loss(struct predictor *predictor, double *loss, struct error *error) {
    const struct traffic *traffic = predictor->traffic;
    double buffer_bytes = backlog_buffer_bytes(predictor);
    double offered = 0, packets_per_s = 0, crowded_out_per_s = 0;
    for (size_t i = 0; i < predictor->phases.count; i++) {
        const struct phase *phase = &predictor->phases.phases[i];
        offered += phase->share * phase->bytes_per_s;
        packets_per_s += phase->share * phase->call_packets_per_s;
        if (!predictor->collides)
            continue;
        if (traffic->buffer.unit == BUFFER_PACKETS)
            crowded_out_per_s += phase->share * long_packets_drops_per_s(phase, traffic);
        double own_bytes = equivalent_buffer_bytes(predictor, phase);
        predictor->variances[i] =
            collisions_loss_variance(phase, &traffic->data, spare_in(predictor, phase), own_bytes) *
            buffer_bytes / own_bytes;
    }
    struct fluid_source source = make_source(predictor, buffer_bytes);
    if (!fluid_overflow_rate(&source, buffer_bytes, loss, error))
        return false;
    *loss = combined_loss(traffic, *loss / offered, crowded_out_per_s / packets_per_s);
    return true;
}

// Batches never lower the loss. But in a few places they are worth so many bytes that the calls
// seem smoother than they are.
static bool cover_single_packets(struct predictor *predictor, double *loss, struct error *error) {
    const struct traffic *traffic = predictor->traffic;
    if (traffic->buffer.unit != BUFFER_PACKETS || traffic->data.bps <= 0 ||
        traffic->data.mean_batch_packets <= 1)
        return true;
    struct traffic singly = *traffic;
    singly.data.mean_batch_packets = 1;
    double singly_loss = 0;
    predictor->traffic = &singly;
    bool ok = predict_loss(predictor, &singly_loss, error);
    predictor->traffic = traffic;
    *loss = fmax(*loss, singly_loss);
    return ok;
}

// Of the time that an infinite queue spends above the top of the buffer, a finite one keeps only
// the part in which it is filling.
static double late_share(const struct predictor *predictor, const double *above_level,
                         const double *above_top) {
    double packets = 0, late = 0, lost_time = 0;
    for (size_t state = 0; state < 2 * predictor->phases.count; state++) {
        const struct phase *phase = &predictor->phases.phases[state / 2];
        double cut = spare_in(predictor, phase) > 0 ? above_top[state] : 0;
        packets += phase->call_packets_per_s * predictor->law[state];
        late += phase->call_packets_per_s * (above_level[state] - cut);
        lost_time += cut;
    }
    return fmin(1, fmax(0, late / (packets * (1 - lost_time))));
}

// The phases whose packets are in a long queue: the present one, unless that is too light to fill
// it.
static void weigh_fillers(const struct predictor *predictor, const double *by_state,
                          double *weights) {
    size_t filling = (size_t)(predictor->filling - predictor->phases.phases);
    for (size_t i = 0; i < predictor->phases.count; i++)
        weights[i] = i == filling ? DBL_MIN : 0;
    for (size_t state = 0; state < 2 * predictor->phases.count; state++)
        weights[state / 2 > filling ? state / 2 : filling] += fmax(0, by_state[state]);
}

// The queue is NULL if it grows without end. Its levels leave out the ripple.
static bool cut_tail(const struct predictor *predictor, const struct fluid_queue *queue,
                     double level_bytes, double *late, struct error *error) {
    size_t states = 2 * predictor->phases.count;
    double backlog_bytes = backlog_level_bytes(predictor, level_bytes), decay_per_byte = 0;
    double step_bytes = DECAY_STEP * backlog_bytes;
    double above[2 * MAX_STATES], above_tops[DEPTHS * MAX_STATES];
    if (queue && !fluid_queue_tails(queue, backlog_bytes, step_bytes, 2, above, error))
        return false;
    if (queue && matrix_sum(states, above + states) > 0)
        decay_per_byte = log(matrix_sum(states, above) / matrix_sum(states, above + states)) /
                         (DECAY_STEP * level_bytes);
    double weights[PLAN_MAX_PHASES];
    weigh_fillers(predictor, queue ? above : predictor->law, weights);
    struct depths tops = depths_beyond(&predictor->phases, weights, predictor->traffic, level_bytes,
                                       fmax(0, decay_per_byte));
    if (queue && !fluid_queue_tails(queue, tops.first_bytes - level_bytes + backlog_bytes,
                                    tops.step_bytes, DEPTHS, above_tops, error))
        return false;
    for (size_t depth = 0; depth < DEPTHS; depth++)
        *late += tops.shares[depth] *
                 (queue ? late_share(predictor, above, above_tops + depth * states) : 1);
    return true;
}

static bool predict_late(struct predictor *predictor, double level_bytes, double *late,
                         struct error *error) {
    *late = 0;
    if (traffic_buffer_bytes(predictor->traffic) <= level_bytes)
        return true;
    double scale = backlog_level_bytes(predictor, level_bytes) / level_bytes;
    for (size_t i = 0; i < predictor->phases.count && predictor->collides; i++) {
        const struct phase *phase = &predictor->phases.phases[i];
        predictor->variances[i] =
            scale * collisions_wait_variance(phase, &predictor->traffic->data,
                                             spare_in(predictor, phase), level_bytes);
    }
    struct fluid_source source = make_source(predictor, scale * level_bytes);
    struct fluid_queue *queue = fluid_queue_solve(&source, error);
    bool ok = (queue || error->kind == ERROR_UNSTABLE) &&
              cut_tail(predictor, queue, level_bytes, late, error);
    fluid_queue_free(queue);
    return ok;
}

static const struct phase *filling_phase(const struct predictor *predictor) {
    const struct phase *phase = predictor->phases.phases;
    const struct phase *last = phase + predictor->phases.count - 1;
    while (phase < last && spare_in(predictor, phase) > 0)
        phase++;
    return phase;
}

// Steady calls of one kind, alone on the link, have an exact tail.
static void tighten_for_periodic(const struct predictor *predictor, double delay_s,
                                 struct quality *quality) {
    const struct phase *phase = predictor->phases.phases;
    const struct flow_group *group = phase->groups;
    if (predictor->phases.count > 1 || phase->group_count > 1 ||
        traffic_background_bps(predictor->traffic) > 0 || spare_in(predictor, phase) <= 0)
        return;
    size_t flows = predictor->traffic->calls;
    double service_s = group->bytes / predictor->capacity;
    const struct buffer *buffer = &predictor->traffic->buffer;
    double top_bytes = (buffer->unit == BUFFER_PACKETS ? buffer->size * group->bytes
                                                       : traffic_buffer_bytes(predictor->traffic)) -
                       group->bytes;
    // Dropping only shortens the queue, so the infinite one bounds the loss.
    double top_s = top_bytes / predictor->capacity;
    quality->loss =
        fmin(quality->loss, ndd1_work_tail(flows - 1, group->period_s, service_s, top_s));
    quality->late =
        top_s > delay_s ? ndd1_work_tail(flows - 1, group->period_s, service_s, delay_s) : 0;
}

static bool predict(const struct traffic *traffic, bool collides, double delay_s,
                    struct quality *quality, struct error *error) {
    *quality = (struct quality){0};
    if (traffic->calls == 0)
        return true;
    struct traffic steady = *traffic;
    steady.erlangs = 0;
    struct predictor *predictor = calloc(1, sizeof *predictor);
    if (!predictor)
        return error_fail_memory(error);
    predictor->traffic = &steady;
    predictor->collides = collides;
    predictor->capacity = traffic->link_bps / BITS_PER_BYTE;
    phases_build(&steady, &predictor->phases);
    predictor->filling = filling_phase(predictor);
    bool ok = predict_loss(predictor, &quality->loss, error) &&
              (!collides || cover_single_packets(predictor, &quality->loss, error)) &&
              predict_late(predictor, delay_s * predictor->capacity, &quality->late, error);
    if (collides)
        tighten_for_periodic(predictor, delay_s, quality);
    free(predictor);
    quality->loss = quality->loss < LEAST_SHARE ? 0 : quality->loss;
    quality->late = quality->late < LEAST_SHARE ? 0 : quality->late;
    return ok;
}

double quality_strain(struct quality quality, struct quality allowed) {
    return fmax(quality.loss / allowed.loss, quality.late / allowed.late);
}

bool quality_predict(const struct traffic *traffic, double delay_s, struct quality *quality,
                     struct error *error) {
    return predict(traffic, true, delay_s, quality, error);
}

bool quality_of_fluid(const struct traffic *traffic, double delay_s, struct quality *quality,
                      struct error *error) {
    return predict(traffic, false, delay_s, quality, error);
}
