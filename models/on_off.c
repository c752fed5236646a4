#include "models/on_off.h"

#include "models/jitter.h"
#include "models/workload/lattice.h"

#include <math.h>

static const double COARSE_UNIT = 0.7;        // of the residual, as coarse as a lattice may be
static const double FINEST_UNIT = 0.02;       // likewise
static const double FINE_RATES = 3e6;         // in the generator, which sets the cost of the tail
static const double NEGLIGIBLE_TAIL = 1e-7;   // the buffer is cut off there
static const double MOST_UNITS_IN_PACKET = 8; // of the coarse ones
static const double LONGEST_SPELL_BYTES = 1e9;
static const double LEAST_ON_SHARE = 0.01;

struct solution {
    struct lattice lattice;
    struct jitter_model queue;
    double *from; // P(at least n units), to one past the top
};

static double coarse_unit_bytes(const struct on_off_model *model) {
    return COARSE_UNIT * lattice_residual_bytes(&model->link);
}

bool on_off_check(const struct on_off_model *model, struct error *error) {
    const struct on_off_sources *sources = &model->sources;
    if (!workload_check(&model->link, error))
        return false;
    double largest_bytes = packet_mix_largest_bytes(&model->link.mix);
    double cycle_bytes = sources->on_bytes + sources->off_bytes;
    if (model->link.mean_batch_packets != 1)
        return error_fail(error, ERROR_INVALID, "on/off sources send no batches; give one kind");
    if (sources->count == 0 || sources->count > ON_OFF_MAX_SOURCES)
        return error_fail(error, ERROR_INVALID, "give 1 to %d on/off sources", ON_OFF_MAX_SOURCES);
    if (!(sources->on_bytes >= largest_bytes && sources->off_bytes >= largest_bytes &&
          cycle_bytes <= LONGEST_SPELL_BYTES && sources->on_bytes >= LEAST_ON_SHARE * cycle_bytes))
        return error_fail(error, ERROR_INVALID,
                          "on and off must each last as long as %g to %g bytes take, and on at "
                          "least %g of the two",
                          largest_bytes, LONGEST_SPELL_BYTES, LEAST_ON_SHARE);
    if (largest_bytes > MOST_UNITS_IN_PACKET * coarse_unit_bytes(model))
        return error_fail(error, ERROR_INVALID,
                          "packets of %g bytes are too rare for their size; give them more "
                          "weight, or leave them out",
                          largest_bytes);
    return model->link.buffer_bytes <= ON_OFF_MAX_BUFFER_BYTES ||
           error_fail(error, ERROR_TOO_LARGE,
                      "with on/off sources the limit is a buffer of %d bytes; give less",
                      ON_OFF_MAX_BUFFER_BYTES);
}

static bool solve(const struct on_off_model *model, double unit_bytes, double range_bytes,
                  struct pool *pool, struct solution *solution, struct error *error) {
    struct lattice *lattice = &solution->lattice;
    if (!lattice_make(&model->link, unit_bytes, range_bytes, pool, lattice, error))
        return false;
    size_t largest = lattice->largest;
    while (lattice->packet_law[largest] == 0)
        largest--;
    solution->queue = (struct jitter_model){
        .batch_pmf = lattice->packet_law + 1,
        .largest_batch = largest,
        .service = {1},
        .service_s = lattice->unit_bytes,
        .buffer_packets = lattice->top,
        .load = model->link.load,
        .interval_s = lattice->unit_bytes,
        .sources = {model->sources.count, model->sources.on_bytes, model->sources.off_bytes}};
    solution->from = pool_doubles(pool, lattice->top + 2);
    if (!solution->from)
        return error_fail_memory(error);
    if (!jitter_length_law(&solution->queue, solution->from, error))
        return false;
    for (size_t n = lattice->top; n > 0; n--)
        solution->from[n] += solution->from[n + 1];
    return true;
}

// How much of the buffer is ever used, from a coarse solution.
static bool find_range(const struct on_off_model *model, struct pool *pool, double *range_bytes,
                       struct error *error) {
    struct solution coarse;
    if (!solve(model, coarse_unit_bytes(model), model->link.buffer_bytes, pool, &coarse, error))
        return false;
    size_t top = coarse.lattice.top;
    while (top > 2 * coarse.lattice.largest && coarse.from[top] < NEGLIGIBLE_TAIL)
        top--;
    *range_bytes = model->link.buffer_bytes * ((double)top / (double)coarse.lattice.top);
    return true;
}

static double fine_unit_bytes(const struct on_off_model *model, double range_bytes) {
    double largest_bytes = packet_mix_largest_bytes(&model->link.mix);
    double phases = (double)model->sources.count + 1;
    double affordable = phases * sqrt(range_bytes * largest_bytes / FINE_RATES);
    double finest = fmax(FINEST_UNIT * lattice_residual_bytes(&model->link),
                         largest_bytes / (JITTER_MAX_BATCH - 2));
    return fmin(coarse_unit_bytes(model), fmax(finest, affordable));
}

bool on_off_tail(const struct on_off_model *model, size_t count, const double *bytes, double *tail,
                 struct workload_summary *summary, struct error *error) {
    if (!on_off_check(model, error))
        return false;
    *summary = (struct workload_summary){0};
    for (size_t i = 0; i < count; i++)
        tail[i] = 0;
    double load = model->link.load, range_bytes = 0;
    if (load == 0)
        return true;
    struct pool pool = {0};
    struct solution fine;
    bool ok = find_range(model, &pool, &range_bytes, error) &&
              solve(model, fine_unit_bytes(model, range_bytes), range_bytes, &pool, &fine, error);
    if (ok) {
        bool reaches_top = range_bytes == model->link.buffer_bytes;
        summary->utilization = fmin(reaches_top ? fine.from[1] : 1, fmin(1, load));
        summary->loss_share = 1 - summary->utilization / load;
        for (size_t i = 0; i < count; i++)
            tail[i] = fmin(summary->utilization, lattice_tail(&fine.lattice, fine.from, bytes[i]));
    }
    pool_free(&pool);
    return ok;
}

bool on_off_jitter(const struct on_off_model *model, double first_gap_bytes, size_t count,
                   struct workload_jitter *jitter, struct error *error) {
    if (!on_off_check(model, error))
        return false;
    for (size_t i = 0; i < count; i++)
        jitter[i] = (struct workload_jitter){0};
    if (model->link.load == 0)
        return true;
    struct pool pool = {0};
    struct solution coarse = {0};
    double range_bytes = 0;
    struct jitter_change *changes = pool_take(&pool, count, sizeof *changes);
    bool ok = (changes || error_fail_memory(error)) &&
              find_range(model, &pool, &range_bytes, error) &&
              solve(model, coarse_unit_bytes(model), range_bytes, &pool, &coarse, error);
    coarse.queue.interval_s = first_gap_bytes;
    ok = ok && jitter_solve_octaves(&coarse.queue, count, changes, error);
    for (size_t i = 0; ok && i < count; i++) {
        double unit_bytes = coarse.lattice.unit_bytes;
        jitter[i].mean_bytes = fmax(0, changes[i].mean_abs) * unit_bytes;
        jitter[i].rms_bytes =
            fmax(jitter[i].mean_bytes, sqrt(fmax(0, changes[i].mean_square)) * unit_bytes);
    }
    pool_free(&pool);
    return ok;
}
