#include "models/jitter/levels.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum {
    POWERS = 3
}; // of the distance: 0, 1 and 2

// All that lies on one side of a level, seen from each of its states.
struct side {
    double complex *returns;  // width x width: where the chain comes back
    double complex *distance; // width x POWERS: over the visits there, from this level's edge
};

struct jitter_levels {
    const struct jitter_queue *queue;
    const double *law;
    size_t width, count;
    double complex z;
    struct side *above; // of each level
    struct side below;  // of the level in hand
    double complex *system, *rows, *block, *distance;
    lapack_int *pivots;
};

static struct side make_side(struct pool *pool, size_t count, size_t width) {
    return (struct side){pool_take(pool, count * width * width, sizeof(double complex)),
                         pool_take(pool, count * width * POWERS, sizeof(double complex))};
}

struct jitter_levels *jitter_levels_make(const struct jitter_queue *queue, const double *law,
                                         struct pool *pool) {
    size_t width = jitter_level_width(queue);
    size_t count = jitter_level_count(queue);
    struct jitter_levels *levels = pool_take(pool, 1, sizeof *levels);
    if (!levels)
        return NULL;
    struct side all = make_side(pool, count, width);
    *levels =
        (struct jitter_levels){.queue = queue,
                               .law = law,
                               .width = width,
                               .count = count,
                               .above = pool_take(pool, count, sizeof *levels->above),
                               .below = make_side(pool, 1, width),
                               .system = pool_take(pool, width * width, sizeof(double complex)),
                               .rows = pool_take(pool, width * width, sizeof(double complex)),
                               .block = pool_take(pool, width * width, sizeof(double complex)),
                               .distance = pool_take(pool, width * POWERS, sizeof(double complex)),
                               .pivots = pool_take(pool, width, sizeof *levels->pivots)};
    if (pool->failed)
        return NULL;
    for (size_t i = 0; i < count; i++)
        levels->above[i] =
            (struct side){all.returns + i * width * width, all.distance + i * width * POWERS};
    return levels;
}

// The empty queue has the last states of level 0; the places before them wrap round to no state.
static size_t state_at(const struct jitter_levels *levels, size_t level, size_t place) {
    return level * levels->width + place - (levels->width - levels->queue->empty_states);
}

// The lengths within a level, counted from 0.
static double rung(const struct jitter_levels *levels, size_t place) {
    size_t lengths = place / levels->queue->phases;
    return (double)lengths;
}

// The block of zP.
static void write_block(const struct jitter_levels *levels, size_t from, size_t to,
                        double complex *block) {
    double complex scale = levels->z / levels->queue->fastest_rate;
    for (size_t i = 0; i < levels->width; i++) {
        double complex *row = block + i * levels->width;
        for (size_t j = 0; j < levels->width; j++)
            row[j] = scale *
                     jitter_rate(levels->queue, state_at(levels, from, i), state_at(levels, to, j));
        if (from == to)
            row[i] += levels->z;
    }
}

// rows = rows (I - zP - returns)^-1 within a level. For |z| < 1 that is never singular.
static void visit(struct jitter_levels *levels, size_t level, const struct side *one,
                  const struct side *other, size_t row_count) {
    lapack_int n = (lapack_int)levels->width;
    write_block(levels, level, level, levels->system);
    for (size_t i = 0; i < levels->width * levels->width; i++)
        levels->system[i] = -levels->system[i] - one->returns[i] - (other ? other->returns[i] : 0);
    for (size_t i = 0; i < levels->width; i++)
        levels->system[i * levels->width + i] += 1;
    LAPACKE_zgesv_work(LAPACK_COL_MAJOR, n, (lapack_int)row_count, levels->system, n,
                       levels->pivots, levels->rows, n);
}

static void multiply_rows(const struct jitter_levels *levels, const double complex *right,
                          size_t columns, double complex *out) {
    const double complex one = 1;
    const double complex zero = 0;
    int n = (int)levels->width;
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, (int)columns, n, &one, levels->rows,
                n, right, (int)columns, &zero, out, (int)columns);
}

// The same visits, from a point further away.
static void step_back(const double complex *near, double by, double complex *far) {
    far[0] = near[0];
    far[1] = near[1] + by * near[0];
    far[2] = near[2] + 2 * by * near[1] + by * by * near[0];
}

// The side of `level` that begins with its neighbour `next`, from that neighbour's own.
static void extend(struct jitter_levels *levels, size_t level, size_t next,
                   const struct side *beyond, const struct side *side) {
    double lengths = (double)levels->queue->largest_batch;
    for (size_t i = 0; i < levels->width; i++) {
        double complex *distance = levels->distance + i * POWERS;
        double own = next > level ? rung(levels, i) + 1 : lengths - rung(levels, i);
        step_back(beyond->distance + i * POWERS, lengths, distance);
        distance[0] += 1;
        distance[1] += own;
        distance[2] += own * own;
    }
    write_block(levels, level, next, levels->rows);
    visit(levels, next, beyond, NULL, levels->width); // R or S
    write_block(levels, next, level, levels->block);
    multiply_rows(levels, levels->block, levels->width, side->returns);
    multiply_rows(levels, levels->distance, POWERS, side->distance);
}

static void add_starts(struct jitter_levels *levels, size_t level, double complex moments[2]) {
    size_t lengths = levels->queue->largest_batch;
    size_t width = levels->width;
    memset(levels->rows, 0, lengths * width * sizeof *levels->rows);
    for (size_t i = 0; i < width; i++)
        if (state_at(levels, level, i) < levels->queue->states)
            levels->rows[i / levels->queue->phases * width + i] =
                levels->law[state_at(levels, level, i)];
    visit(levels, level, &levels->above[level], &levels->below, lengths);
    for (size_t start = 0; start < lengths; start++) {
        for (size_t i = 0; i < width; i++) {
            double complex up[POWERS];
            double complex down[POWERS];
            step_back(levels->above[level].distance + i * POWERS, (double)(lengths - 1 - start),
                      up);
            step_back(levels->below.distance + i * POWERS, (double)start, down);
            double own = fabs(rung(levels, i) - (double)start);
            moments[0] += levels->rows[start * width + i] * (own + up[1] + down[1]);
            moments[1] += levels->rows[start * width + i] * (own * own + up[2] + down[2]);
        }
    }
}

void jitter_levels_evaluate(struct jitter_levels *levels, double complex z,
                            double complex moments[2]) {
    size_t width = levels->width;
    levels->z = z;
    for (size_t level = levels->count - 1; level > 0; level--)
        extend(levels, level - 1, level, &levels->above[level], &levels->above[level - 1]);
    memset(levels->below.returns, 0, width * width * sizeof(double complex));
    memset(levels->below.distance, 0, width * POWERS * sizeof(double complex));
    moments[0] = moments[1] = 0;
    for (size_t level = 0; level < levels->count; level++) {
        if (level > 0)
            extend(levels, level, level - 1, &levels->below, &levels->below);
        add_starts(levels, level, moments);
    }
}
