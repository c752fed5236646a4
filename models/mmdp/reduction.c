#include "models/mmdp/reduction.h"

#include "models/matrix.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

static const double MAX_OPERATIONS = 1e11;
static const double MAX_STORED_NUMBERS = 5e7;
static const double SOLVE_OPERATIONS = 8.0 / 3; // times n^3, for n right-hand sides

struct reduction {
    const struct mmdp_chain *chain;
    size_t places;
    double *censored;     // S: from a level back to it, without rising above it
    double **visits;      // U: of each level, for each state of the level above
    double *unit, *moved; // scratch of one queue's length
};

static size_t level_width(const struct reduction *work, size_t level) {
    const size_t *start = work->chain->phases.level_start;
    return (start[level + 1] - start[level]) * work->places;
}

static bool is_in_level(const struct mmdp_phases *phases, size_t phase, size_t level) {
    return phase >= phases->level_start[level] && phase < phases->level_start[level + 1];
}

static double jump_chance(const struct mmdp_phases *phases, size_t phase, size_t level) {
    const struct mmdp_phase *from = &phases->items[phase];
    double per_s = 0;
    for (size_t i = 0; i < from->jump_count; i++)
        if (is_in_level(phases, from->jumps[i].to, level))
            per_s += from->jumps[i].per_s;
    return per_s / from->jumps_per_s;
}

// Adds to `row` where `queue` is after `phase` has ended in a jump to `level`.
static void add_step(struct reduction *work, size_t phase, const double *queue, size_t level,
                     double *row) {
    const struct mmdp_phases *phases = &work->chain->phases;
    const struct mmdp_phase *from = &phases->items[phase];
    mmdp_move_apply(&work->chain->moves[phase], queue, work->moved);
    for (const struct mmdp_jump *jump = from->jumps; jump < from->jumps + from->jump_count; jump++)
        if (is_in_level(phases, jump->to, level))
            cblas_daxpy((int)work->places, jump->per_s / from->jumps_per_s, work->moved, 1,
                        row + (jump->to - phases->level_start[level]) * work->places, 1);
}

static void write_block(struct reduction *work, size_t from, size_t to, double *block) {
    const struct mmdp_phases *phases = &work->chain->phases;
    size_t width = level_width(work, to);
    memset(block, 0, level_width(work, from) * width * sizeof *block);
    for (size_t phase = phases->level_start[from]; phase < phases->level_start[from + 1]; phase++) {
        bool leads_there = jump_chance(phases, phase, to) > 0;
        for (size_t place = 0; place < work->places; place++, block += width) {
            work->unit[place] = 1;
            if (leads_there)
                add_step(work, phase, work->unit, to, block);
            work->unit[place] = 0;
        }
    }
}

// S becomes I - S. The diagonal is the sum of all ways out, as subtraction would lose its digits.
static void subtract_from_identity(struct reduction *work, size_t level) {
    const struct mmdp_phases *phases = &work->chain->phases;
    size_t width = level_width(work, level);
    for (size_t i = 0; i < width; i++) {
        double *row = work->censored + i * width;
        size_t phase = phases->level_start[level] + i / work->places;
        row[i] = 0;
        row[i] = -cblas_dasum((int)width, row, 1) - jump_chance(phases, phase, level + 1);
        cblas_dscal((int)width, -1, row, 1);
    }
}

// U = Down (I - S)^-1, then S = Same + U Up for the level above.
static bool rise(struct reduction *work, size_t level, struct error *error) {
    const size_t *start = work->chain->phases.level_start;
    size_t rows = level_width(work, level + 1);
    double *visits = work->visits[level];
    write_block(work, level + 1, level, visits);
    subtract_from_identity(work, level);
    if (!matrix_solve_right(rows, level_width(work, level), work->censored, visits, error))
        return false;
    write_block(work, level + 1, level + 1, work->censored);
    for (size_t row = 0; row < rows; row++)
        for (size_t phase = start[level]; phase < start[level + 1]; phase++, visits += work->places)
            add_step(work, phase, visits, level + 1, work->censored + row * rows);
    return true;
}

static bool allocate(struct reduction *work, struct pool *pool, struct error *error) {
    const struct mmdp_phases *phases = &work->chain->phases;
    double operations = 0;
    double numbers = 0;
    double widest = 0;
    for (size_t level = 0; level < phases->level_count; level++) {
        double width = (double)(phases->level_start[level + 1] - phases->level_start[level]) *
                       (double)work->places;
        operations += SOLVE_OPERATIONS * width * width * width;
        numbers += width * width;
        widest = fmax(widest, width);
    }
    if (operations > MAX_OPERATIONS || numbers > MAX_STORED_NUMBERS)
        return error_fail(error, ERROR_TOO_LARGE,
                          "%zu levels of up to %.0f states pass the limit of %.0e operations or "
                          "%.0e numbers; use a smaller buffer, or fewer sources, classes or states",
                          phases->level_count, widest, MAX_OPERATIONS, MAX_STORED_NUMBERS);
    work->censored = pool_doubles(pool, (size_t)(widest * widest));
    work->unit = pool_doubles(pool, work->places);
    work->moved = pool_doubles(pool, work->places);
    work->visits = pool_take(pool, phases->level_count, sizeof *work->visits);
    for (size_t level = 0; work->visits && level + 1 < phases->level_count; level++)
        work->visits[level] =
            pool_doubles(pool, level_width(work, level + 1) * level_width(work, level));
    return !pool->failed || error_fail_memory(error);
}

bool mmdp_reduce(const struct mmdp_model *model, enum mmdp_variant variant, struct pool *pool,
                 struct mmdp_chain *chain, struct error *error) {
    const struct mmdp_phases *phases = &chain->phases;
    struct reduction work = {.chain = chain, .places = model->buffer_packets + 1};
    if (!allocate(&work, pool, error))
        return false;
    chain->moves = pool_take(pool, phases->count, sizeof *chain->moves);
    chain->law = pool_doubles(pool, phases->count * work.places);
    if (pool->failed)
        return error_fail_memory(error);
    for (size_t i = 0; i < phases->count; i++)
        chain->moves[i] = mmdp_move(model, variant, &phases->items[i]);

    size_t top = phases->level_count - 1;
    write_block(&work, 0, 0, work.censored);
    for (size_t level = 0; level < top; level++)
        if (!rise(&work, level, error))
            return false;
    double *law = chain->law + phases->level_start[top] * work.places;
    if (!matrix_stationary(level_width(&work, top), work.censored, law, error))
        return false;
    // At about its true size, so that the levels below it cannot overflow.
    cblas_dscal((int)level_width(&work, top), phases->top_share, law, 1);
    for (size_t level = top; level-- > 0;) {
        size_t width = level_width(&work, level);
        matrix_multiply(1, level_width(&work, level + 1), width, law, work.visits[level],
                        law - width);
        law -= width;
    }
    return true;
}
