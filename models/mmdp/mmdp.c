#include "models/mmdp.h"

#include "models/fluid/queue.h"
#include "models/matrix.h"
#include "models/mmdp/reduction.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

// The rarest phases are left out: first this share of time, then less if the loss turns out to
// be too small to bear it.
static const double FIRST_OMITTED_SHARE = 1e-19;
static const double LEAST_OMITTED_SHARE = 1e-200;
static const double WANTED_RELATIVE_ERROR = 1e-9;
static const double RELATIVE_ROUNDING = 1e-10;

typedef bool loss_method(const struct mmdp_model *model, enum mmdp_variant variant,
                         struct mmdp_chain *chain, struct pool *pool, double *share,
                         struct error *error);

static bool chain_loss(const struct mmdp_model *model, enum mmdp_variant variant,
                       struct mmdp_chain *chain, struct pool *pool, double *share,
                       struct error *error) {
    if (!mmdp_reduce(model, variant, pool, chain, error))
        return false;
    double lost = 0;
    double arrived = 0;
    for (size_t i = 0; i < chain->phases.count; i++) {
        const struct mmdp_move *move = &chain->moves[i];
        const double *queue = chain->law + i * move->places;
        lost += mmdp_move_losses(move, queue);
        arrived += move->arrivals * matrix_sum(move->places, queue);
    }
    *share = lost > 0 ? lost / arrived : 0;
    return true;
}

static bool fluid_loss(const struct mmdp_model *model, enum mmdp_variant variant,
                       struct mmdp_chain *chain, struct pool *pool, double *share,
                       struct error *error) {
    (void)variant;
    size_t n = chain->phases.count;
    if (n > FLUID_MAX_STATES)
        return error_fail(error, ERROR_TOO_LARGE,
                          "%zu phases pass the fluid queue's limit of %d; use fewer sources, "
                          "classes or states",
                          n, FLUID_MAX_STATES);
    double *generator = pool_doubles(pool, n * n);
    double *copy = pool_doubles(pool, n * n);
    double *law = pool_doubles(pool, n);
    double *net_rates = pool_doubles(pool, n); // in links, so that what counts as 0 is relative
    if (pool->failed)
        return error_fail_memory(error);
    for (size_t i = 0; i < n; i++) {
        const struct mmdp_phase *phase = &chain->phases.items[i];
        net_rates[i] = phase->packets_per_s / model->link_packets_per_s - 1;
        for (size_t j = 0; j < phase->jump_count; j++)
            generator[i * n + phase->jumps[j].to] += phase->jumps[j].per_s;
    }
    memcpy(copy, generator, n * n * sizeof *copy);
    struct fluid_source source = {n, generator, law, net_rates};
    double buffer_s = (double)(model->buffer_packets - 1) / model->link_packets_per_s;
    double overflow = 0;
    if (!matrix_stationary(n, copy, law, error) ||
        !fluid_overflow_rate(&source, buffer_s, &overflow, error))
        return false;
    *share = overflow > 0 ? overflow / (1 + fluid_drift(&source)) : 0;
    return true;
}

static bool can_lose(const struct mmdp_model *model, enum mmdp_variant variant,
                     const struct mmdp_rates *rates) {
    struct mmdp_phase peak = {rates->peak_packets_per_s, .jumps_per_s = rates->peak_jumps_per_s};
    return rates->peak_packets_per_s > 0 && mmdp_move(model, variant, &peak).upward;
}

static bool solve_loss(const struct mmdp_model *model, enum mmdp_variant variant,
                       loss_method *method, struct mmdp_loss *loss, struct error *error) {
    struct mmdp_rates rates;
    if (!mmdp_rates(model, &rates, error))
        return false;
    *loss = (struct mmdp_loss){0};
    if (!can_lose(model, variant, &rates))
        return true;
    // At worst, all that arrives in the phases left out is lost, and one more for each jump.
    double weight = (rates.peak_packets_per_s + rates.peak_jumps_per_s) / rates.mean_packets_per_s;
    double omitted = FIRST_OMITTED_SHARE;
    for (int attempt = 0; attempt < 2; attempt++) {
        struct pool pool = {0};
        struct mmdp_chain chain;
        double share = 0;
        bool ok = mmdp_phases(model, omitted, &pool, &chain.phases, error) &&
                  method(model, variant, &chain, &pool, &share, error);
        pool_free(&pool);
        if (!ok)
            return attempt > 0 && error->kind == ERROR_TOO_LARGE;
        double cut = weight * chain.phases.omitted_share;
        *loss = (struct mmdp_loss){fmax(0, fmin(share, 1)), cut + RELATIVE_ROUNDING * share};
        if (cut <= WANTED_RELATIVE_ERROR * share)
            break;
        omitted = fmax(LEAST_OMITTED_SHARE, WANTED_RELATIVE_ERROR * share / weight);
    }
    return true;
}

bool mmdp_loss(const struct mmdp_model *model, enum mmdp_variant variant, struct mmdp_loss *loss,
               struct error *error) {
    return solve_loss(model, variant, chain_loss, loss, error);
}

bool mmdp_fluid_loss(const struct mmdp_model *model, struct mmdp_loss *loss, struct error *error) {
    return solve_loss(model, MMDP_UNBIASED, fluid_loss, loss, error);
}

bool mmdp_backlog(const struct mmdp_model *model, enum mmdp_variant variant, struct pool *pool,
                  struct mmdp_backlog *backlog, struct error *error) {
    struct mmdp_rates rates;
    struct mmdp_chain chain;
    if (!mmdp_rates(model, &rates, error))
        return false;
    if (rates.peak_packets_per_s == 0)
        return error_fail(error, ERROR_INVALID, "no source sends anything; add one");
    if (!mmdp_phases(model, WANTED_RELATIVE_ERROR, pool, &chain.phases, error) ||
        !mmdp_reduce(model, variant, pool, &chain, error))
        return false;
    size_t count = chain.phases.count;
    size_t places = model->buffer_packets + 1;
    *backlog =
        (struct mmdp_backlog){count, pool_doubles(pool, count), pool_doubles(pool, count * places)};
    if (pool->failed)
        return error_fail_memory(error);
    // A phase lasts an exponential time, so the law at its end is also its average over time.
    for (size_t i = 0; i < count; i++) {
        double *share = backlog->share + i * places;
        backlog->packets_per_s[i] = chain.phases.items[i].packets_per_s;
        mmdp_move_apply(&chain.moves[i], chain.law + i * places, share);
        cblas_dscal((int)places, 1 / chain.phases.items[i].jumps_per_s, share, 1);
    }
    double total = matrix_sum(count * places, backlog->share);
    cblas_dscal((int)(count * places), 1 / total, backlog->share, 1);
    return true;
}

bool mmdp_load(const struct mmdp_model *model, double *load, struct error *error) {
    struct mmdp_rates rates;
    if (!mmdp_rates(model, &rates, error))
        return false;
    *load = rates.mean_packets_per_s / model->link_packets_per_s;
    return true;
}
