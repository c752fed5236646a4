#include "models/mmdp/phases.h"

#include "models/checks.h"
#include "models/counting.h"
#include "models/matrix.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_PHASES = 20000
};

// The lowest levels lose the fewest packets, so leaving them out changes the loss only by their
// share of time, however small the loss is.
static const double NEGLIGIBLE_LOW_SHARE = 1e-11;

struct census {
    uint32_t level; // first, so that the order of censuses is by level
    uint32_t counts[MMDP_MAX_CLASSES][MMDP_MAX_STATES];
};

struct levels {
    const struct mmdp_model *model;
    size_t class_index, state;
    size_t lowest, highest;
};

struct mmdp_class mmdp_talkers(size_t sources, double on_s, double off_s, double on_packets_per_s,
                               double off_packets_per_s) {
    return (struct mmdp_class){.sources = sources,
                               .states = 2,
                               .packets_per_s = {off_packets_per_s, on_packets_per_s},
                               .jump_per_s = {{0, 1 / off_s}, {1 / on_s, 0}}};
}

static bool is_rate(double value) {
    return value >= 0 && isfinite(value);
}

// The share of time that one source spends in each state.
static bool state_law(const struct mmdp_class *class, double *law, struct error *error) {
    size_t n = class->states;
    if (n < 2 || n > MMDP_MAX_STATES)
        return error_fail(error, ERROR_INVALID, "a source needs 2 to %d states", MMDP_MAX_STATES);
    double rates[MMDP_MAX_STATES * MMDP_MAX_STATES];
    for (size_t from = 0; from < n; from++) {
        for (size_t to = 0; to < n; to++) {
            rates[from * n + to] = from == to ? 0 : class->jump_per_s[from][to];
            if (!is_rate(rates[from * n + to]) || !is_rate(class->packets_per_s[from]))
                return error_fail(error, ERROR_INVALID,
                                  "rates must be finite and not negative, and times above 0");
        }
    }
    if (!matrix_stationary(n, rates, law, error))
        return false;
    for (size_t state = 0; state < n; state++)
        if (!(law[state] > 0))
            return error_fail(error, ERROR_INVALID,
                              "a source never returns to state %zu; give it a jump there",
                              state + 1);
    return true;
}

static size_t fastest_state(const struct mmdp_class *class) {
    size_t fastest = 0;
    for (size_t state = 1; state < class->states; state++)
        if (class->packets_per_s[state] > class->packets_per_s[fastest])
            fastest = state;
    return fastest;
}

bool mmdp_rates(const struct mmdp_model *model, struct mmdp_rates *rates, struct error *error) {
    if (!is_positive(model->link_packets_per_s))
        return error_fail(error, ERROR_INVALID, "the link's rate must be above 0");
    if (model->buffer_packets == 0)
        return error_fail(error, ERROR_INVALID, "the buffer needs at least 1 place");
    if (model->class_count > MMDP_MAX_CLASSES)
        return error_fail(error, ERROR_TOO_LARGE, "the limit is %d classes", MMDP_MAX_CLASSES);
    *rates = (struct mmdp_rates){0};
    for (size_t i = 0; i < model->class_count; i++) {
        const struct mmdp_class *class = &model->classes[i];
        double law[MMDP_MAX_STATES];
        if (class->sources > MMDP_MAX_SOURCES)
            return error_fail(error, ERROR_TOO_LARGE, "the limit is %d sources in a class",
                              MMDP_MAX_SOURCES);
        if (!state_law(class, law, error))
            return false;
        double sources = (double)class->sources;
        double peak_jumps_per_s = 0;
        for (size_t state = 0; state < class->states; state++) {
            const double *jumps = class->jump_per_s[state];
            rates->mean_packets_per_s += sources * law[state] * class->packets_per_s[state];
            peak_jumps_per_s =
                fmax(peak_jumps_per_s, matrix_sum(class->states, jumps) - jumps[state]);
        }
        rates->peak_packets_per_s += sources * class->packets_per_s[fastest_state(class)];
        rates->peak_jumps_per_s += sources * peak_jumps_per_s;
    }
    return true;
}

static bool choose_levels(double negligible, struct levels *levels, struct mmdp_phases *phases,
                          struct error *error) {
    const struct mmdp_model *model = levels->model;
    for (size_t i = 1; i < model->class_count; i++)
        if (model->classes[i].sources > model->classes[levels->class_index].sources)
            levels->class_index = i;
    const struct mmdp_class *class = &model->classes[levels->class_index];
    double law[MMDP_MAX_STATES];
    if (!state_law(class, law, error))
        return false;
    levels->state = fastest_state(class);
    double p = law[levels->state];
    for (levels->highest = class->sources;; levels->highest--) {
        phases->top_share = counting_binomial(class->sources, levels->highest, p);
        if (phases->omitted_share + phases->top_share > negligible || levels->highest == 1)
            break;
        phases->omitted_share += phases->top_share;
    }
    double below = counting_binomial(class->sources, 0, p);
    while (below < NEGLIGIBLE_LOW_SHARE && levels->lowest + 1 < levels->highest)
        below += counting_binomial(class->sources, ++levels->lowest, p);
    return true;
}

// Steps through the ways to spread sources over `states`, from all in the first to all in the
// last. After the last way it returns to the first, and says so with false.
static bool next_spread(uint32_t *counts, size_t states) {
    size_t first = 0;
    while (first + 1 < states && counts[first] == 0)
        first++;
    uint32_t moved = counts[first];
    counts[first] = 0;
    bool more = first + 1 < states;
    counts[0] = moved - more;
    if (more)
        counts[first + 1]++;
    return more;
}

// Lists at most MAX_PHASES + 1, and only counts them if `censuses` is NULL.
static size_t list_censuses(const struct levels *levels, struct census *censuses) {
    const struct mmdp_model *model = levels->model;
    size_t count = 0;
    for (size_t level = levels->lowest; level <= levels->highest; level++) {
        struct census census = {.level = (uint32_t)level};
        for (size_t i = 0; i < model->class_count; i++)
            census.counts[i][0] = (uint32_t)model->classes[i].sources;
        census.counts[levels->class_index][0] -= census.level;
        for (bool more = true; more && count <= MAX_PHASES; count++) {
            if (censuses) { // the level's state was kept out of the spread: put it in its place
                censuses[count] = census;
                uint32_t *place = &censuses[count].counts[levels->class_index][levels->state];
                memmove(place + 1, place, (MMDP_MAX_STATES - 1 - levels->state) * sizeof *place);
                *place = census.level;
            }
            more = false;
            for (size_t i = 0; i < model->class_count && !more; i++)
                more = next_spread(census.counts[i],
                                   model->classes[i].states - (i == levels->class_index));
        }
    }
    return count;
}

static int compare_censuses(const void *left, const void *right) {
    const struct census *a = left;
    const struct census *b = right;
    if (a->level != b->level)
        return a->level < b->level ? -1 : 1;
    return memcmp(a->counts, b->counts, sizeof a->counts);
}

static void describe_phase(const struct levels *levels, const struct census *censuses, size_t count,
                           size_t index, struct mmdp_jump *jumps, struct mmdp_phase *phase) {
    phase->jumps = jumps;
    for (size_t i = 0; i < levels->model->class_count; i++) {
        const struct mmdp_class *class = &levels->model->classes[i];
        for (size_t from = 0; from < class->states; from++) {
            double sources = censuses[index].counts[i][from];
            phase->packets_per_s += sources * class->packets_per_s[from];
            for (size_t to = 0; to < class->states; to++) {
                double per_s = sources * class->jump_per_s[from][to];
                if (to == from || per_s == 0)
                    continue;
                struct census next = censuses[index];
                next.counts[i][from]--;
                next.counts[i][to]++;
                next.level = next.counts[levels->class_index][levels->state];
                const struct census *found =
                    bsearch(&next, censuses, count, sizeof next, compare_censuses);
                jumps[phase->jump_count++] =
                    (struct mmdp_jump){found ? (size_t)(found - censuses) : index, per_s};
                phase->jumps_per_s += per_s;
            }
        }
    }
}

bool mmdp_phases(const struct mmdp_model *model, double negligible, struct pool *pool,
                 struct mmdp_phases *phases, struct error *error) {
    *phases = (struct mmdp_phases){0};
    struct levels levels = {.model = model};
    if (!choose_levels(negligible, &levels, phases, error))
        return false;
    size_t count = phases->count = list_censuses(&levels, NULL);
    if (count > MAX_PHASES)
        return error_fail(error, ERROR_TOO_LARGE,
                          "the sources make more than the limit of %d phases; use fewer sources, "
                          "classes or states",
                          MAX_PHASES);
    size_t most_jumps = 0;
    for (size_t i = 0; i < model->class_count; i++)
        most_jumps += model->classes[i].states * (model->classes[i].states - 1);
    phases->level_count = levels.highest - levels.lowest + 1;
    phases->level_start = pool_take(pool, phases->level_count + 1, sizeof *phases->level_start);
    phases->items = pool_take(pool, count, sizeof *phases->items);
    struct census *censuses = pool_take(pool, count, sizeof *censuses);
    struct mmdp_jump *jumps = pool_take(pool, count * most_jumps, sizeof *jumps);
    if (pool->failed)
        return error_fail_memory(error);
    list_censuses(&levels, censuses);
    qsort(censuses, count, sizeof *censuses, compare_censuses);
    for (size_t i = 0; i < count; i++) {
        describe_phase(&levels, censuses, count, i, jumps + i * most_jumps, &phases->items[i]);
        phases->level_start[censuses[i].level - levels.lowest + 1] = i + 1;
    }
    return true;
}
