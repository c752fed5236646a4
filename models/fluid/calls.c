#include "models/fluid/calls.h"

#include "models/counting.h"
#include "models/fluid/queue.h"
#include "models/matrix.h"

#include <math.h>
#include <stdlib.h>

// What a trunk holds: a talker, a call in one of the silences, or nothing.
enum {
    TALK,
    FIRST_SILENCE,
    FREE = FIRST_SILENCE + FLUID_MAX_SILENCES,
    KINDS
};

struct census {
    size_t trunks[KINDS];
};

struct builder {
    const struct fluid_parameters *parameters;
    bool permanent;
    double speaker_law[FREE]; // over the life of a call
    struct census *censuses;  // in the order of compare
    struct fluid_calls *calls;
};

static int compare(const void *left, const void *right) {
    const struct census *a = left, *b = right;
    for (size_t kind = 0; kind < KINDS; kind++)
        if (a->trunks[kind] != b->trunks[kind])
            return a->trunks[kind] < b->trunks[kind] ? -1 : 1;
    return 0;
}

static double count_states(const struct builder *builder) {
    size_t choices = builder->parameters->silence_count + !builder->permanent;
    double states = 1;
    for (size_t k = 1; k <= choices; k++)
        states = states * ((double)builder->parameters->trunks + (double)k) / (double)k;
    return states;
}

static void list_censuses(const struct builder *builder) {
    size_t trunks = builder->parameters->trunks, count = 0;
    for (size_t talking = 0; talking <= trunks; talking++)
        for (size_t first = 0; talking + first <= trunks; first++) {
            size_t rest = trunks - talking - first;
            size_t most_second = builder->parameters->silence_count > 1 ? rest : 0;
            for (size_t second = builder->permanent ? rest : 0; second <= most_second; second++)
                builder->censuses[count++] =
                    (struct census){{talking, first, second, rest - second}};
        }
}

// A call that opens talking spends less of its life silent, as it may end first.
static void find_speaker_law(struct builder *builder) {
    const struct fluid_parameters *parameters = builder->parameters;
    double end_per_s =
        parameters->start_talking && !builder->permanent ? 1 / parameters->hold_s : 0;
    double *law = builder->speaker_law;
    law[TALK] = 1;
    for (size_t i = 0; i < parameters->silence_count; i++)
        law[FIRST_SILENCE + i] =
            parameters->silences[i].beta_per_s / (parameters->silences[i].alpha_per_s + end_per_s);
    double sum = matrix_sum(FREE, law);
    for (size_t kind = 0; kind < FREE; kind++)
        law[kind] /= sum;
}

static void find_law(const struct builder *builder) {
    struct fluid_calls *calls = builder->calls;
    double erlangs = builder->permanent ? 1 : builder->parameters->erlangs;
    double largest = -INFINITY;
    for (size_t state = 0; state < calls->states; state++) {
        for (size_t kind = 0; kind < FREE; kind++) {
            double count = (double)builder->censuses[state].trunks[kind];
            if (count > 0)
                calls->law[state] += count * log(erlangs * builder->speaker_law[kind]) -
                                     counting_log_factorial(count);
        }
        largest = fmax(largest, calls->law[state]);
    }
    for (size_t state = 0; state < calls->states; state++)
        calls->law[state] = exp(calls->law[state] - largest);
    double sum = matrix_sum(calls->states, calls->law);
    for (size_t state = 0; state < calls->states; state++)
        calls->law[state] /= sum;
}

// Calls change state each at the rate given; new calls arrive at that rate in all.
static void add_move(const struct builder *builder, size_t state, size_t from, size_t to,
                     double per_s) {
    struct fluid_calls *calls = builder->calls;
    struct census next = builder->censuses[state];
    if (next.trunks[from] == 0)
        return;
    double movers = from == FREE ? 1 : (double)next.trunks[from];
    next.trunks[from]--;
    next.trunks[to]++;
    const struct census *found =
        bsearch(&next, builder->censuses, calls->states, sizeof next, compare);
    calls->generator[state * calls->states + (size_t)(found - builder->censuses)] = movers * per_s;
}

static void add_moves(const struct builder *builder, size_t state) {
    const struct fluid_parameters *parameters = builder->parameters;
    for (size_t i = 0; i < parameters->silence_count; i++) {
        add_move(builder, state, TALK, FIRST_SILENCE + i, parameters->silences[i].beta_per_s);
        add_move(builder, state, FIRST_SILENCE + i, TALK, parameters->silences[i].alpha_per_s);
    }
    if (builder->permanent)
        return;
    for (size_t kind = 0; kind <= parameters->silence_count; kind++) {
        double opening = parameters->start_talking ? kind == TALK : builder->speaker_law[kind];
        add_move(builder, state, FREE, kind, opening * parameters->erlangs / parameters->hold_s);
        add_move(builder, state, kind, FREE, 1 / parameters->hold_s);
    }
}

bool fluid_calls_build(const struct fluid_parameters *parameters, struct pool *pool,
                       struct fluid_calls *calls, struct error *error) {
    struct builder builder = {
        .parameters = parameters, .permanent = isnan(parameters->erlangs), .calls = calls};
    double states = count_states(&builder);
    if (states > FLUID_MAX_STATES)
        return error_fail(error, ERROR_TOO_LARGE,
                          "%zu trunks give %.10g states and the limit is %d; use fewer trunks%s",
                          parameters->trunks, states, FLUID_MAX_STATES,
                          builder.permanent ? "" : ", or leave erlangs out for permanent calls");
    size_t n = calls->states = (size_t)states;
    calls->generator = pool_doubles(pool, n * n);
    calls->law = pool_doubles(pool, n);
    calls->talkers = pool_doubles(pool, n);
    builder.censuses = pool_take(pool, n, sizeof *builder.censuses);
    if (pool->failed)
        return error_fail_memory(error);
    list_censuses(&builder);
    find_speaker_law(&builder);
    find_law(&builder);
    for (size_t state = 0; state < n; state++) {
        calls->talkers[state] = (double)builder.censuses[state].trunks[TALK];
        add_moves(&builder, state);
    }
    return true;
}
