#include "models/fluid/doubling.h"

#include "base/pool.h"
#include "models/matrix.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ROUNDS = 100
};

// Each round squares what is still missing.
static const double CONVERGED = 1e-24;

// Products of entries above this cannot be subnormal, which is many times slower.
static const double NEGLIGIBLE = 1e-150;

// One half of the iteration: E and G for the rising states, or F and H for the falling ones.
struct side {
    size_t size;
    double *onward;  // size x size
    double *returns; // size x the other's size
    double *looped;  // onward (I - returns other.returns)^-1
    double *square, *oblong;
};

void fluid_copy_block(size_t rows, size_t columns, const double *from, size_t stride, double *to) {
    for (size_t i = 0; i < rows; i++)
        memcpy(to + i * columns, from + i * stride, columns * sizeof *to);
}

static void rescale(size_t count, double *values, double factor) {
    for (size_t i = 0; i < count; i++)
        values[i] = fabs(values[i] * factor) < NEGLIGIBLE ? 0 : values[i] * factor;
}

static double shortest_stay(size_t n, const double *t, size_t first, size_t end) {
    double rate = 0;
    for (size_t i = first; i < end; i++)
        rate = fmax(rate, -t[i * n + i]);
    return 1 / rate;
}

static bool start(const double *t, struct side *up, struct side *down, struct error *error) {
    size_t p = up->size, n = p + down->size;
    struct pool pool = {0};
    double *left = pool_doubles(&pool, n * n);
    double *right = pool_doubles(&pool, n * n);
    bool ok = !pool.failed || error_fail_memory(error);
    if (ok) {
        double a = shortest_stay(n, t, 0, p), b = shortest_stay(n, t, p, n);
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++) {
                left[i * n + j] = (i == j) - t[i * n + j] * (j < p ? b : a);
                right[i * n + j] = (i == j) + t[i * n + j] * (j < p ? a : b);
            }
        ok = matrix_solve_left(n, n, left, right, error);
    }
    if (ok) {
        rescale(n * n, right, 1);
        fluid_copy_block(p, p, right, n, up->onward);
        fluid_copy_block(p, n - p, right + p, n, up->returns);
        fluid_copy_block(n - p, p, right + p * n, n, down->returns);
        fluid_copy_block(n - p, n - p, right + p * n + p, n, down->onward);
    }
    pool_free(&pool);
    return ok;
}

static bool close_loops(struct side *side, const struct side *other, struct error *error) {
    size_t n = side->size;
    matrix_identity(n, side->square);
    matrix_multiply_add(n, other->size, n, -1, side->returns, other->returns, side->square);
    memcpy(side->looped, side->onward, n * n * sizeof *side->looped);
    return matrix_solve_right(n, n, side->square, side->looped, error);
}

static void add_returns(struct side *side, const struct side *other) {
    size_t n = side->size, m = other->size;
    matrix_multiply(n, n, m, side->looped, side->returns, side->oblong);
    matrix_multiply_add(n, m, m, 1, side->oblong, other->onward, side->returns);
    rescale(n * m, side->returns, 1);
}

static double double_onward(struct side *side) {
    size_t n = side->size;
    matrix_multiply(n, n, n, side->looped, side->onward, side->square);
    memcpy(side->onward, side->square, n * n * sizeof *side->onward);
    return matrix_norm(n, n, side->onward);
}

static bool iterate(struct side *up, struct side *down, struct error *error) {
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!close_loops(up, down, error) || !close_loops(down, up, error))
            return false;
        add_returns(up, down);
        add_returns(down, up);
        double up_norm = double_onward(up), down_norm = double_onward(down);
        if (up_norm * down_norm < CONVERGED)
            return true;
        // Only their product counts, and apart they would overflow.
        rescale(up->size * up->size, up->onward, sqrt(down_norm / up_norm));
        rescale(down->size * down->size, down->onward, sqrt(up_norm / down_norm));
    }
    return error_fail(error, ERROR_NUMERICAL,
                      "the fluid queue does not settle; move the load away from 1");
}

static struct side take_side(struct pool *pool, size_t size, size_t other_size, double *returns) {
    return (struct side){.size = size,
                         .onward = pool_doubles(pool, size * size),
                         .returns = returns,
                         .looped = pool_doubles(pool, size * size),
                         .square = pool_doubles(pool, size * size),
                         .oblong = pool_doubles(pool, size * other_size)};
}

bool fluid_returns(size_t rising, size_t falling, const double *t, double *from_above,
                   double *from_below, struct error *error) {
    if (rising == 0 || falling == 0)
        return true;
    struct pool pool = {0};
    struct side up = take_side(&pool, rising, falling, from_above);
    struct side down = take_side(&pool, falling, rising, from_below);
    bool ok = (!pool.failed || error_fail_memory(error)) && start(t, &up, &down, error) &&
              iterate(&up, &down, error);
    pool_free(&pool);
    return ok;
}
