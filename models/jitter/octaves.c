// The moments of D at intervals that double. Stehfest's even rates for one interval are the first
// rates for the one before, so each further interval costs half of them.
#include "models/jitter/levels.h"
#include "models/jitter/routes.h"
#include "models/stehfest.h"

#include <math.h>

// Once doubling the interval changes less than this, the two looks are independent.
static const double SETTLED = 1e-3;

// The number of steps in an exponential time is geometric.
static struct jitter_change change_at_rate(struct jitter_levels *levels, double steps_per_rate) {
    double complex moments[2];
    double stop = 1 / (1 + steps_per_rate);
    jitter_levels_evaluate(levels, 1 - stop, moments);
    return (struct jitter_change){stop * creal(moments[0]), stop * creal(moments[1])};
}

bool jitter_by_octaves(const struct jitter_queue *queue, struct pool *pool, const double *law,
                       size_t count, struct jitter_change *changes, struct error *error) {
    struct jitter_levels *levels = jitter_levels_make(queue, law, pool);
    if (!levels)
        return error_fail_memory(error);
    struct jitter_change means[STEHFEST_TERMS + 1] = {{0}};
    for (size_t i = 0; i < count; i++) {
        if (i > 1 && changes[i - 1].mean_square < (1 + SETTLED) * changes[i - 2].mean_square) {
            changes[i] = changes[i - 1];
            continue;
        }
        double steps = ldexp(queue->fastest_rate * queue->time, (int)i);
        changes[i] = (struct jitter_change){0};
        for (size_t k = STEHFEST_TERMS; k > 0; k--) {
            means[k] = i > 0 && k % 2 == 0 ? means[k / 2]
                                           : change_at_rate(levels, steps / ((double)k * M_LN2));
            changes[i].mean_abs += stehfest_weight(k) * means[k].mean_abs;
            changes[i].mean_square += stehfest_weight(k) * means[k].mean_square;
        }
    }
    return true;
}
