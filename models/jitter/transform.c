// The number of steps in the interval is Poisson, so the moment at its end is a contour integral
// of the generating function times exp(steps (1/z - 1)). The trapezoid rule on M points of a circle
// of radius r errs by r^M times the moment M steps later.
#include "models/jitter/routes.h"

#include "models/jitter/levels.h"
#include "models/matrix.h"

#include <cblas.h>
#include <float.h>
#include <math.h>
#include <string.h>

static const double ALIASING = 1e-13;          // r^M
static const double NEGLIGIBLE_WEIGHT = 1e-18; // of a point on the circle
static const double ROUNDINGS = 8;             // of the generating function, times 1 / (1 - r)
static const double RESCALE_ABOVE = 1e100;

// For each level at each point: three solves and a product, and their calls' overhead.
static const double OPERATIONS_PER_CUBE = 100;
static const double OPERATIONS_PER_SQUARE = 1500;
static const double OPERATIONS_PER_LEVEL = 30000;

struct circle {
    double steps; // their mean
    double points;
    double radius;
    size_t used; // beyond these, on either side of the real axis, the weights are negligible
};

static struct circle choose_circle(const struct jitter_queue *queue) {
    struct circle circle = {.steps = queue->fastest_rate * queue->time};
    // Four times the steps that can occur, so that r^-steps magnifies rounding only 2000-fold.
    circle.points = 4 * ceil(circle.steps + 8 * sqrt(circle.steps) + 10);
    circle.radius = pow(ALIASING, 1 / circle.points);
    double least_cosine = circle.radius * (1 + log(NEGLIGIBLE_WEIGHT) / circle.steps);
    circle.used = (size_t)lround(acos(fmax(-1, least_cosine)) / (2 * M_PI) * circle.points) + 1;
    return circle;
}

double jitter_transform_cost(const struct jitter_queue *queue) {
    double width = (double)jitter_level_width(queue);
    double level = (OPERATIONS_PER_CUBE * width + OPERATIONS_PER_SQUARE) * width * width +
                   OPERATIONS_PER_LEVEL;
    return (double)choose_circle(queue).used * (double)jitter_level_count(queue) * level;
}

// The elimination of matrix_stationary, within the band. From the top down it needs no choice of
// order, as every state but the first has a way down. The diagonal keeps the rates down.
static void eliminate(struct jitter_queue *queue) {
    for (size_t last = queue->states - 1; last > 0; last--) {
        size_t first = last > queue->below ? last - queue->below : 0;
        const double *down = jitter_entry(queue, last, first);
        double exit_rate = *jitter_entry(queue, last, last) = matrix_sum(last - first, down);
        for (size_t i = last > queue->above ? last - queue->above : 0; i < last; i++)
            cblas_daxpy((int)(last - first), *jitter_entry(queue, i, last) / exit_rate, down, 1,
                        jitter_entry(queue, i, first), 1);
    }
}

bool jitter_banded_stationary(const struct jitter_queue *queue, struct pool *pool, double *law) {
    size_t numbers = queue->states * (queue->below + 1 + queue->above);
    struct jitter_queue copy = *queue;
    copy.band = pool_doubles(pool, numbers);
    if (!copy.band)
        return false;
    memcpy(copy.band, queue->band, numbers * sizeof *copy.band);
    eliminate(&copy);
    law[0] = 1;
    size_t alive = 0; // rescaling has left nothing of the states below this
    for (size_t state = 1; state < queue->states; state++) {
        double inflow = 0;
        for (size_t i = state > queue->above ? state - queue->above : 0; i < state; i++)
            inflow += law[i] * *jitter_entry(&copy, i, state);
        law[state] = inflow / *jitter_entry(&copy, state, state);
        if (law[state] > RESCALE_ABOVE) {
            cblas_dscal((int)(state + 1 - alive), 1 / law[state], law + alive, 1);
            while (law[alive] == 0)
                alive++;
        }
    }
    cblas_dscal((int)queue->states, 1 / matrix_sum(queue->states, law), law, 1);
    return true;
}

// At any distance in time, E[D^2] is at most four times the variance of the length.
static double largest_square_change(const struct jitter_queue *queue, const double *law) {
    double mean = 0;
    double variance = 0;
    for (size_t state = 0; state < queue->states; state++)
        mean += law[state] * (double)jitter_length(queue, state);
    for (size_t state = 0; state < queue->states; state++)
        variance += law[state] * pow((double)jitter_length(queue, state) - mean, 2);
    return 4 * variance;
}

bool jitter_by_transform(const struct jitter_queue *queue, struct pool *pool, double *law,
                         struct jitter_result *result, struct error *error) {
    struct jitter_levels *levels = jitter_levels_make(queue, law, pool);
    if (!levels || !jitter_banded_stationary(queue, pool, law))
        return error_fail_memory(error);
    struct circle circle = choose_circle(queue);
    double sums[2] = {0};
    double magnitudes[2] = {0};
    for (size_t point = 0; point < circle.used; point++) {
        double turn = (double)point / circle.points;
        double complex z = circle.radius * cexp(2 * M_PI * I * turn);
        double mirrors = point == 0 || 2 * (double)point == circle.points ? 1 : 2;
        double complex weight = mirrors / circle.points * cexp(circle.steps * (1 / z - 1));
        double complex moments[2];
        jitter_levels_evaluate(levels, z, moments);
        for (size_t m = 0; m < 2; m++) {
            sums[m] += creal(weight * moments[m]);
            magnitudes[m] += cabs(weight * moments[m]);
        }
    }
    double rounding = DBL_EPSILON * ROUNDINGS / (1 - circle.radius);
    double largest = largest_square_change(queue, law);
    result->mean_abs_change = fmax(0, sums[0]);
    result->mean_square_change = fmax(0, sums[1]);
    result->mean_abs_change_error = ALIASING * sqrt(largest) + rounding * magnitudes[0];
    result->mean_square_change_error = ALIASING * largest + rounding * magnitudes[1];
    return true;
}
