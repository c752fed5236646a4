#include "models/jitter/routes.h"

#include "models/matrix.h"

#include <float.h>
#include <math.h>

enum {
    SERIES_PRODUCTS = 10
}; // and the stationary law, in products of two matrices

// Roundings of each entry for a unit of time at the fastest rate; squaring doubles them.
static const double ROUNDINGS = 64;

double jitter_chain_cost(const struct jitter_queue *queue) {
    double squarings = fmax(0, log2(queue->fastest_rate * queue->time));
    return 2 * pow((double)queue->states, 3) * (SERIES_PRODUCTS + squarings);
}

bool jitter_by_chain(const struct jitter_queue *queue, struct pool *pool, double *law,
                     struct jitter_result *result, struct error *error) {
    size_t n = queue->states;
    double *generator = pool_doubles(pool, n * n);
    double *transition = pool_doubles(pool, n * n);
    if (pool->failed)
        return error_fail_memory(error);
    for (size_t i = 0; i < n * n; i++)
        generator[i] = jitter_rate(queue, i / n, i % n);
    if (!matrix_exponential(n, generator, queue->time, transition, error) ||
        !matrix_stationary(n, generator, law, error))
        return false;
    for (size_t from = 0; from < n; from++) {
        const double *row = transition + from * n;
        double weight = law[from] / matrix_sum(n, row);
        for (size_t to = 0; to < n; to++) {
            double change =
                fabs((double)jitter_length(queue, to) - (double)jitter_length(queue, from));
            result->mean_abs_change += weight * row[to] * change;
            result->mean_square_change += weight * row[to] * change * change;
        }
    }
    double relative = DBL_EPSILON * ROUNDINGS * (queue->fastest_rate * queue->time + (double)n);
    result->mean_abs_change_error = relative * result->mean_abs_change;
    result->mean_square_change_error = relative * result->mean_square_change;
    return true;
}
