// With m the renewal sequence, z the root, K the top and a = q z / (1 - z), write
//   C(n) = sum_(k<=n) m(k) z^(k-n)     A(n) = 1 - a sum_(k<=n) m(k)     r(n) = C(n) / C(K)
//   e(n) = sum_(n<k<=K) m(k) z^(k-n)   H(n) = A(n) - a e(n)
// From a start at i, the work W at a random time of rate q has
//   P(W <= n) = (a C(K-i) + A(K-i)) r(n)              for n < i
//   P(W > n)  = H(n-i) - H(K-i) r(n) + a z^i e(n)     for n >= i
// The second form has the growing terms of the first cancelled by hand.
#include "models/workload.h"

#include "models/stehfest.h"
#include "models/workload/lattice.h"

#include <math.h>

static const double UNITS_IN_RESIDUAL = 16;
static const double FEWEST_UNITS = 128;
static const double PLENTY_OF_UNITS = 1500;
static const double COARSEST_UNIT = 0.7; // of the residual
static const double DECAY_LENGTHS = 13;  // of the stationary law
static const double SPREADS = 100;       // of the change over a gap
static const double NEGLIGIBLE = 1e-100;

struct sums {
    double *law;
    double mean;
    double *power;     // z^n
    double *tilted;    // z^n C(n)
    double *beyond;    // A(n)
    double *excess;    // e(n)
    double *mean_fall; // from each start
};

struct change {
    double absolute, square;
};

static void accumulate(const struct lattice *lattice, double a, struct sums *sums) {
    const double *renewal = lattice->renewal;
    double power = 1;
    double tilted = 0;
    double total = 0;
    for (size_t n = 0; n <= lattice->top; n++) {
        sums->power[n] = power;
        sums->tilted[n] = tilted += renewal[n] * power;
        total += renewal[n];
        sums->beyond[n] = 1 - a * total;
        power = power > NEGLIGIBLE ? power * lattice->root : 0;
    }
    double below = 0; // sum of z^(i-K) r(n) over n < i
    for (size_t i = 0; i <= lattice->top; i++) {
        size_t room = lattice->top - i;
        sums->mean_fall[i] =
            (a * sums->tilted[room] + sums->beyond[room] * sums->power[room]) * below / tilted;
        below = lattice->root * (below + sums->tilted[i]);
    }
    double excess = 0;
    for (size_t n = lattice->top + 1; n-- > 0;) {
        sums->excess[n] = excess;
        excess = excess + renewal[n] > NEGLIGIBLE ? lattice->root * (excess + renewal[n]) : 0;
    }
}

// As the work is stationary, E|D| = 2 E[fall] and E[D^2] = -2 E[(start - mean) D].
static struct change change_at_rate(struct lattice *lattice, double q, struct sums *sums) {
    lattice_factor(lattice, q);
    double a = q * lattice->root / lattice->root_gap;
    accumulate(lattice, a, sums);
    size_t top = lattice->top;
    struct change change = {0};
    double sum_h = 0;
    double sum_r = 0;
    double sum_e = 0;
    for (size_t room = 0; room <= top; room++) {
        size_t i = top - room;
        if (room > 0) {
            sum_r += sums->power[room] * sums->tilted[i] / sums->tilted[top];
            sum_e += sums->excess[i];
        }
        double h = sums->beyond[room] - a * sums->excess[room];
        double mean_rise = sum_h - h * sum_r + a * sums->power[i] * sum_e;
        sum_h += h;
        change.absolute += 2 * sums->law[i] * sums->mean_fall[i];
        change.square +=
            2 * sums->law[i] * ((double)i - sums->mean) * (sums->mean_fall[i] - mean_rise);
    }
    return change;
}

// A buffer much longer than the law reaches, or than the work moves in a gap, changes nothing.
static bool make_lattice(const struct workload_model *model, double gap_bytes, struct pool *pool,
                         struct lattice *lattice, struct error *error) {
    double residual = lattice_residual_bytes(model);
    double scale = fmax(residual, packet_mix_largest_bytes(&model->mix) / 2);
    double spread = fmax(scale, sqrt(2 * residual * gap_bytes));
    double range = fmin(model->buffer_bytes,
                        fmin(DECAY_LENGTHS * scale * fmax(1, model->load) / fabs(1 - model->load),
                             SPREADS * spread));
    double unit =
        fmax(fmin(residual / UNITS_IN_RESIDUAL, range / FEWEST_UNITS), range / PLENTY_OF_UNITS);
    return lattice_make(model, fmin(unit, COARSEST_UNIT * residual), range, pool, lattice, error);
}

static bool invert(struct lattice *lattice, double gap_units, struct pool *pool,
                   struct workload_jitter *jitter, struct error *error) {
    size_t count = lattice->top + 1;
    struct sums sums = {.law = pool_doubles(pool, count),
                        .power = pool_doubles(pool, count),
                        .tilted = pool_doubles(pool, count),
                        .beyond = pool_doubles(pool, count),
                        .excess = pool_doubles(pool, count),
                        .mean_fall = pool_doubles(pool, count)};
    if (pool->failed)
        return error_fail_memory(error);
    lattice_stationary(lattice, sums.law);
    for (size_t n = 0; n < count; n++)
        sums.mean += (double)n * sums.law[n];
    struct change total = {0};
    for (size_t k = 1; k <= STEHFEST_TERMS; k++) {
        struct change change = change_at_rate(lattice, (double)k * M_LN2 / gap_units, &sums);
        total.absolute += stehfest_weight(k) * change.absolute;
        total.square += stehfest_weight(k) * change.square;
    }
    jitter->mean_bytes = fmax(0, total.absolute) * lattice->unit_bytes;
    jitter->rms_bytes = fmax(jitter->mean_bytes, sqrt(fmax(0, total.square)) * lattice->unit_bytes);
    return true;
}

bool workload_jitter(const struct workload_model *model, double gap_bytes,
                     struct workload_jitter *jitter, struct error *error) {
    if (!workload_check(model, error))
        return false;
    *jitter = (struct workload_jitter){0};
    if (model->load == 0 || !(gap_bytes > 0))
        return true;
    struct pool pool = {0};
    struct lattice lattice;
    bool ok = make_lattice(model, gap_bytes, &pool, &lattice, error) &&
              invert(&lattice, gap_bytes / lattice.unit_bytes, &pool, jitter, error);
    pool_free(&pool);
    return ok;
}
