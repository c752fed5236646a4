#include "models/fluid/queue.h"

#include "base/pool.h"
#include "models/fluid/doubling.h"
#include "models/matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double STILL = 1e-9;

// The overflow formula is 0/0 where inflow and capacity balance. Within this share of balance it
// is interpolated between the two sides.
static const double NEAR_BALANCE = 1e-4;

// States are renumbered: those that rise, those that fall, then those that keep the level still.
struct fluid_queue {
    struct pool pool;
    size_t rising, falling, states;
    size_t *original;    // each state's number in the source
    double *speeds;      // |net rate|
    double *entry;       // rising: the rate of leaving level 0
    double *still_times; // moving x still: time spent still for each unit of time moving
    double *from_above, *from_below;
    double *up_decay, *down_decay; // K and its mirror image
};

static int direction(double rate) {
    return (rate > STILL) - (rate < -STILL);
}

double fluid_drift(const struct fluid_source *source) {
    double drift = 0;
    matrix_multiply(1, source->states, 1, source->law, source->net_rates, &drift);
    return drift;
}

static size_t list_states(const struct fluid_source *source, int wanted, size_t *list) {
    size_t count = 0;
    for (size_t i = 0; i < source->states; i++)
        if (direction(source->net_rates[i]) == wanted)
            list[count++] = i;
    return count;
}

static bool lay_out(struct fluid_queue *queue, const struct fluid_source *source,
                    struct error *error) {
    struct pool *pool = &queue->pool;
    size_t n = queue->states = source->states;
    queue->original = pool_take(pool, n, sizeof *queue->original);
    if (pool->failed)
        return error_fail_memory(error);
    size_t p = queue->rising = list_states(source, 1, queue->original);
    size_t m = queue->falling = list_states(source, -1, queue->original + p);
    list_states(source, 0, queue->original + p + m);
    queue->speeds = pool_doubles(pool, p + m);
    queue->entry = pool_doubles(pool, p);
    queue->still_times = pool_doubles(pool, (p + m) * (n - p - m));
    queue->from_above = pool_doubles(pool, p * m);
    queue->from_below = pool_doubles(pool, m * p);
    queue->up_decay = pool_doubles(pool, p * p);
    queue->down_decay = pool_doubles(pool, m * m);
    if (pool->failed)
        return error_fail_memory(error);
    for (size_t i = 0; i < p + m; i++)
        queue->speeds[i] = fabs(source->net_rates[queue->original[i]]);
    for (size_t i = 0; i < p; i++)
        queue->entry[i] = source->law[queue->original[i]] * queue->speeds[i];
    return true;
}

// A block of the renumbered generator, times sign.
static void gather(const struct fluid_queue *queue, const struct fluid_source *source,
                   size_t first_row, size_t rows, size_t first_column, size_t columns, double sign,
                   double *block) {
    for (size_t i = 0; i < rows; i++) {
        size_t from = queue->original[first_row + i];
        const double *row = source->generator + from * source->states;
        double diagonal =
            -matrix_sum(from, row) - matrix_sum(source->states - from - 1, row + from + 1);
        for (size_t j = 0; j < columns; j++) {
            size_t to = queue->original[first_column + j];
            block[i * columns + j] = sign * (to == from ? diagonal : row[to]);
        }
    }
}

// The generator for each unit of level, with the still states censored.
static bool level_generator(struct fluid_queue *queue, const struct fluid_source *source,
                            struct pool *scratch, double *t, struct error *error) {
    size_t moving = queue->rising + queue->falling, still = queue->states - moving;
    double *stay = pool_doubles(scratch, still * still);
    double *leave = pool_doubles(scratch, still * moving);
    if (scratch->failed)
        return error_fail_memory(error);
    gather(queue, source, 0, moving, 0, moving, 1, t);
    gather(queue, source, 0, moving, moving, still, 1, queue->still_times);
    gather(queue, source, moving, still, moving, still, -1, stay);
    gather(queue, source, moving, still, 0, moving, 1, leave);
    if (!matrix_solve_right(moving, still, stay, queue->still_times, error))
        return false;
    matrix_multiply_add(moving, still, moving, 1, queue->still_times, leave, t);
    for (size_t i = 0; i < moving; i++)
        for (size_t j = 0; j < moving; j++)
            t[i * moving + j] /= queue->speeds[i];
    return true;
}

static bool find_returns(struct fluid_queue *queue, const struct fluid_source *source,
                         struct error *error) {
    size_t p = queue->rising, m = queue->falling, n = p + m;
    if (p == 0)
        return true;
    struct pool scratch = {0};
    double *t = pool_doubles(&scratch, n * n);
    double *turns = pool_doubles(&scratch, p * m);
    bool ok = (!scratch.failed || error_fail_memory(error)) &&
              level_generator(queue, source, &scratch, t, error) &&
              fluid_returns(p, m, t, queue->from_above, queue->from_below, error);
    if (ok) {
        fluid_copy_block(p, p, t, n, queue->up_decay);
        fluid_copy_block(m, p, t + p * n, n, turns);
        matrix_multiply_add(p, m, p, 1, queue->from_above, turns, queue->up_decay);
        fluid_copy_block(m, m, t + p * n + p, n, queue->down_decay);
        fluid_copy_block(p, m, t + p, n, turns);
        matrix_multiply_add(m, p, m, 1, queue->from_below, turns, queue->down_decay);
    }
    pool_free(&scratch);
    return ok;
}

static struct fluid_queue *solve_any_load(const struct fluid_source *source, struct error *error) {
    if (source->states > FLUID_MAX_STATES) {
        error_set(error, ERROR_TOO_LARGE,
                  "the fluid queue has %zu states and the limit is %d; use fewer sources",
                  source->states, FLUID_MAX_STATES);
        return NULL;
    }
    struct fluid_queue *queue = calloc(1, sizeof *queue);
    if (!queue)
        error_fail_memory(error);
    else if (lay_out(queue, source, error) && find_returns(queue, source, error))
        return queue;
    fluid_queue_free(queue);
    return NULL;
}

static double mean_rise(const struct fluid_source *source) {
    double rise = 0;
    for (size_t i = 0; i < source->states; i++)
        if (direction(source->net_rates[i]) > 0)
            rise += source->law[i] * source->net_rates[i];
    return rise;
}

struct fluid_queue *fluid_queue_solve(const struct fluid_source *source, struct error *error) {
    double rise = mean_rise(source);
    if (rise == 0 || fluid_drift(source) < -NEAR_BALANCE * rise)
        return solve_any_load(source, error);
    error_set(error, ERROR_UNSTABLE,
              "the traffic fills the link, so the queue grows without end; lower the load");
    return NULL;
}

void fluid_queue_free(struct fluid_queue *queue) {
    if (queue)
        pool_free(&queue->pool);
    free(queue);
}

// From rates of crossing a level upwards to the chance of each state. `work` holds a row of states.
static void spread(const struct fluid_queue *queue, const double *crossings, double *work,
                   double *by_state) {
    size_t p = queue->rising, moving = p + queue->falling;
    memcpy(work, crossings, p * sizeof *work);
    matrix_multiply(1, p, queue->falling, crossings, queue->from_above, work + p);
    for (size_t i = 0; i < moving; i++)
        work[i] /= queue->speeds[i];
    matrix_multiply(1, moving, queue->states - moving, work, queue->still_times, work + moving);
    for (size_t i = 0; i < queue->states; i++)
        by_state[queue->original[i]] = fmax(0, work[i]);
}

bool fluid_queue_tails(const struct fluid_queue *queue, double level, double step, size_t count,
                       double *by_state, struct error *error) {
    size_t p = queue->rising;
    struct pool pool = {0};
    double *climb = pool_doubles(&pool, p * p);
    double *crossings = pool_doubles(&pool, p);
    double *work = pool_doubles(&pool, queue->states);
    bool ok = !pool.failed || error_fail_memory(error);
    for (size_t row = 0; ok && row < count; row++) {
        if (row < 2 && !matrix_exponential(p, queue->up_decay, row ? step : level, climb, error))
            ok = false;
        memcpy(work, row ? crossings : queue->entry, p * sizeof *work);
        matrix_multiply(1, p, p, work, climb, crossings);
        spread(queue, crossings, work, by_state + row * queue->states);
    }
    pool_free(&pool);
    return ok;
}

bool fluid_queue_tail(const struct fluid_queue *queue, double level, double *by_state,
                      struct error *error) {
    return fluid_queue_tails(queue, level, 0, 1, by_state, error);
}

bool fluid_queue_mean(const struct fluid_queue *queue, double *mean, struct error *error) {
    size_t p = queue->rising;
    struct pool pool = {0};
    double *decay = pool_doubles(&pool, p * p);
    double *crossings = pool_doubles(&pool, p);
    double *work = pool_doubles(&pool, queue->states);
    double *by_state = pool_doubles(&pool, queue->states);
    bool ok = !pool.failed || error_fail_memory(error);
    if (ok) {
        memcpy(decay, queue->up_decay, p * p * sizeof *decay);
        for (size_t i = 0; i < p; i++)
            crossings[i] = -queue->entry[i];
        ok = matrix_solve_right(1, p, decay, crossings, error);
    }
    if (ok) {
        spread(queue, crossings, work, by_state);
        *mean = matrix_sum(queue->states, by_state);
    }
    pool_free(&pool);
    return ok;
}

// v (I - U G D H)^-1 U (I - G H) 1, where U and D cross the whole buffer upwards and downwards.
static bool overflow(const struct fluid_queue *queue, double buffer, struct pool *pool,
                     double *rate, struct error *error) {
    size_t p = queue->rising, m = queue->falling;
    double *up = pool_doubles(pool, p * p), *down = pool_doubles(pool, m * m);
    double *up_and_back = pool_doubles(pool, p * m), *down_and_back = pool_doubles(pool, m * p);
    double *loop = pool_doubles(pool, p * p);
    double *at_bottom = pool_doubles(pool, p), *at_top = pool_doubles(pool, p);
    double *falls = pool_doubles(pool, m);
    if (pool->failed)
        return error_fail_memory(error);
    if (!matrix_exponential(p, queue->up_decay, buffer, up, error) ||
        !matrix_exponential(m, queue->down_decay, buffer, down, error))
        return false;
    matrix_multiply(p, p, m, up, queue->from_above, up_and_back);
    matrix_multiply(m, m, p, down, queue->from_below, down_and_back);
    matrix_identity(p, loop);
    matrix_multiply_add(p, m, p, -1, up_and_back, down_and_back, loop);
    memcpy(at_bottom, queue->entry, p * sizeof *at_bottom);
    if (!matrix_solve_right(1, p, loop, at_bottom, error))
        return false;
    matrix_multiply(1, p, p, at_bottom, up, at_top);
    matrix_multiply(1, p, m, at_top, queue->from_above, falls);
    matrix_multiply_add(1, m, p, -1, falls, queue->from_below, at_top);
    *rate = fmax(0, matrix_sum(p, at_top));
    return true;
}

bool fluid_queue_overflow(const struct fluid_queue *queue, double buffer, double *rate,
                          struct error *error) {
    *rate = matrix_sum(queue->rising, queue->entry);
    if (queue->rising == 0 || queue->falling == 0)
        return true;
    struct pool pool = {0};
    bool ok = overflow(queue, buffer, &pool, rate, error);
    pool_free(&pool);
    return ok;
}

// With the rising rates stretched by a factor.
static bool stretched_overflow(const struct fluid_source *source, double factor, double buffer,
                               double *rate, struct error *error) {
    double *rates = calloc(source->states + 1, sizeof *rates);
    if (!rates)
        return error_fail_memory(error);
    for (size_t i = 0; i < source->states; i++)
        rates[i] = source->net_rates[i] * (source->net_rates[i] > 0 ? factor : 1);
    struct fluid_source stretched = *source;
    stretched.net_rates = rates;
    struct fluid_queue *queue = solve_any_load(&stretched, error);
    bool ok = queue && fluid_queue_overflow(queue, buffer, rate, error);
    fluid_queue_free(queue);
    free(rates);
    return ok;
}

bool fluid_overflow_rate(const struct fluid_source *source, double buffer, double *rate,
                         struct error *error) {
    double rise = mean_rise(source), drift = fluid_drift(source);
    if (fabs(drift) >= NEAR_BALANCE * rise)
        return stretched_overflow(source, 1, buffer, rate, error);
    double below = 0, above = 0;
    if (!stretched_overflow(source, 1 - 2 * NEAR_BALANCE, buffer, &below, error) ||
        !stretched_overflow(source, 1 + 2 * NEAR_BALANCE, buffer, &above, error))
        return false;
    *rate = (below + above) / 2;
    return true;
}
