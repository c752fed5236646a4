#include "models/workload.h"

#include "models/workload/lattice.h"

#include <math.h>

enum {
    MAX_LOAD = 10
};

static const double UNITS_IN_RESIDUAL = 100;
static const double FEWEST_UNITS = 1000;
static const double MOST_UNITS = 2e6;
static const double MOST_UNITS_IN_PACKET = 1000;
static const double COARSEST_UNIT = 0.7;            // of the residual
static const double MOST_RESIDUALS_IN_PACKET = 200; // the cost grows with their square
static const double NEGLIGIBLE_LOSS = 1e-12;

// Below load 1, the tail has fallen to exp(-TAIL_REACH) or less after this many decay lengths.
static const double TAIL_REACH = 50;

bool workload_check(const struct workload_model *model, struct error *error) {
    const struct packet_mix *mix = &model->mix;
    if (mix->count == 0 || mix->count > WORKLOAD_MAX_SIZES)
        return error_fail(error, ERROR_INVALID, "a mix needs 1 to %d packet sizes",
                          WORKLOAD_MAX_SIZES);
    for (size_t i = 0; i < mix->count; i++) {
        if (!(mix->bytes[i] >= WORKLOAD_MIN_PACKET_BYTES &&
              mix->bytes[i] <= WORKLOAD_MAX_PACKET_BYTES))
            return error_fail(error, ERROR_INVALID, "a packet must have %d to %d bytes, not %g",
                              WORKLOAD_MIN_PACKET_BYTES, WORKLOAD_MAX_PACKET_BYTES, mix->bytes[i]);
        if (!(mix->weight[i] > 0 && isfinite(mix->weight[i] * WORKLOAD_MAX_SIZES)))
            return error_fail(error, ERROR_INVALID, "each packet size needs a weight above 0");
    }
    if (!(model->mean_batch_packets >= 1 &&
          model->mean_batch_packets <= WORKLOAD_MAX_BATCH_PACKETS))
        return error_fail(error, ERROR_INVALID, "the mean batch must be 1 to %d packets",
                          WORKLOAD_MAX_BATCH_PACKETS);
    double largest = packet_mix_largest_bytes(mix);
    if (largest > MOST_RESIDUALS_IN_PACKET * lattice_residual_bytes(model))
        return error_fail(error, ERROR_INVALID,
                          "packets of %g bytes are too rare for their size; give them more "
                          "weight, or leave them out",
                          largest);
    if (!(model->buffer_bytes >= largest && model->buffer_bytes <= WORKLOAD_MAX_BUFFER_BYTES))
        return error_fail(error, ERROR_INVALID,
                          "the buffer must hold %g bytes (the largest packet) to %d bytes, not %g",
                          largest, WORKLOAD_MAX_BUFFER_BYTES, model->buffer_bytes);
    if (!(model->load >= 0 && model->load <= MAX_LOAD))
        return error_fail(error, ERROR_INVALID, "the load must be 0 to %d", MAX_LOAD);
    return true;
}

// Beyond this, nothing is left of the law or, in overload, of its mirror image below the top.
static double tail_range_bytes(const struct workload_model *model, double residual_bytes) {
    double scale = fmax(residual_bytes, packet_mix_largest_bytes(&model->mix) / 2);
    return fmin(model->buffer_bytes, TAIL_REACH * scale / fabs(1 - model->load));
}

bool workload_tail(const struct workload_model *model, size_t count, const double *bytes,
                   double *tail, struct workload_summary *summary, struct error *error) {
    if (!workload_check(model, error))
        return false;
    *summary = (struct workload_summary){0};
    for (size_t i = 0; i < count; i++)
        tail[i] = 0;
    if (model->load == 0)
        return true;
    double residual = lattice_residual_bytes(model);
    double range = tail_range_bytes(model, residual);
    double finest =
        fmax(range / MOST_UNITS, packet_mix_largest_bytes(&model->mix) / MOST_UNITS_IN_PACKET);
    double unit = fmax(fmin(residual / UNITS_IN_RESIDUAL, range / FEWEST_UNITS), finest);
    struct pool pool = {0};
    struct lattice lattice;
    bool ok =
        lattice_make(model, fmin(unit, COARSEST_UNIT * residual), range, &pool, &lattice, error);
    double *from = ok ? pool_doubles(&pool, lattice.top + 2) : NULL;
    if (!from) {
        pool_free(&pool);
        return error_fail_memory(error);
    }
    lattice_stationary(&lattice, from);
    for (size_t n = lattice.top; n > 0; n--)
        from[n] += from[n + 1]; // P(at least n units)
    summary->utilization = fmin(from[1], fmin(1, model->load));
    double loss = 1 - summary->utilization / model->load;
    summary->loss_share = loss < NEGLIGIBLE_LOSS ? 0 : loss;
    double standing_bytes = model->load > 1 ? model->buffer_bytes - range : 0;
    for (size_t i = 0; i < count; i++)
        tail[i] =
            fmin(lattice_tail(&lattice, from, bytes[i] - standing_bytes), summary->utilization);
    pool_free(&pool);
    return true;
}
