#include "estimator/sender/tick_filter.h"

#include "base/lanes.h"

enum {
    EARLY_TURNS = 5, // a sleep is never cut short but may run long, so most turns lie above
};

static const float STATES_PER_BLUR = 1.2F;
// The prior on the turns, as so many packets: a normal law, a late tail, and stalls.
static const float PRIOR_TURNS = 60;
static const float PRIOR_LATE_SHARE = 0.15F;
static const float PRIOR_LATE_BLURS = 3;
static const float PRIOR_STALL_SHARE = 0.03F;
static const float PRIOR_WAITS = 0.1F; // packets in each piece, so that no wait is impossible
static const float GUESSED_SKIPPING_SHARE = 0.05F; // of the packets just beyond a tick
static const float INTERVAL_TOLERANCE = 0.01F;
static const float OVERSHOOT_STATES = 4; // by which a long sleep takes the lateness past a tick

static float state_width_s(const struct tick_model *model) {
    return model->tick_s / (float)model->states;
}

struct tick_model tick_model_of(float tick_s, float step_s, float blur_s, float interval_s) {
    float lanes = ceilf(STATES_PER_BLUR * tick_s / blur_s / LANES);
    struct tick_model model = {
        .tick_s = tick_s,
        .interval_s = interval_s,
        .states = (uint16_t)fminf(fmaxf(LANES * lanes, TICK_TURNS), TICK_MOST_STATES),
    };
    float width_s = state_width_s(&model);
    model.blur_s = fmaxf(blur_s, width_s / 2);
    float step = (step_s - tick_s * floorf(step_s / tick_s)) / width_s;
    float least_turn = roundf(step) - EARLY_TURNS;
    model.least_turn = (uint16_t)((size_t)(least_turn + (float)model.states) % model.states);
    float blur = model.blur_s / width_s;
    for (size_t turn = 0; turn < TICK_TURNS; turn++) {
        float deviations = (least_turn + (float)turn - step) / blur;
        float normal = expf(-deviations * deviations / 2) / sqrtf(2 * (float)M_PI);
        float late = deviations > 0 ? expf(-deviations / PRIOR_LATE_BLURS) / PRIOR_LATE_BLURS : 0;
        model.turn_counts[turn] =
            PRIOR_TURNS * ((1 - PRIOR_LATE_SHARE) * normal + PRIOR_LATE_SHARE * late) / blur;
    }
    model.turn_counts[TICK_TURNS] = PRIOR_TURNS * PRIOR_STALL_SHARE;
    return model;
}

static size_t piece_of(const struct tick_wait_law *law, float wait_s) {
    int exponent = 0;
    frexpf(wait_s / law->first_piece_s, &exponent);
    return exponent < 0 ? 0 : exponent < TICK_WAIT_PIECES ? (size_t)exponent : TICK_WAIT_PIECES - 1;
}

static float piece_start_s(const struct tick_wait_law *law, size_t piece) {
    return piece ? law->first_piece_s * (float)(1U << (piece - 1)) : 0;
}

static float piece_density(const struct tick_wait_law *law, size_t piece) {
    return law->piece_share[piece] / (piece ? piece_start_s(law, piece) : law->first_piece_s);
}

// From counts of packets to shares.
static void normalise_law(struct tick_wait_law *law, size_t count) {
    float total = (float)count + (1 + TICK_WAIT_PIECES) * PRIOR_WAITS;
    law->skipping_share = (law->skipping_share + PRIOR_WAITS) / (law->idle_share + PRIOR_TURNS);
    law->idle_share = (law->idle_share + PRIOR_WAITS) / total;
    for (size_t piece = 0; piece < TICK_WAIT_PIECES; piece++)
        law->piece_share[piece] = (law->piece_share[piece] + PRIOR_WAITS) / total;
}

// A packet that waits for less than a tick still arrives within one, as often as its lateness
// leaves it room. So each packet just beyond the tick speaks for one such.
struct tick_wait_law tick_wait_law_guess(const struct tick_model *model, struct segment segment,
                                         float first_piece_s) {
    struct tick_wait_law law = {.first_piece_s = first_piece_s};
    float hidden = 0;
    for (size_t i = 0; i < segment.count; i++) {
        float beyond_s = segment.delay_s[i] - model->tick_s;
        if (beyond_s <= 0)
            law.idle_share++;
        else
            law.piece_share[piece_of(&law, beyond_s + fminf(beyond_s, model->tick_s / 2))]++;
        hidden += beyond_s > 0 && beyond_s < model->tick_s ? 1.0F : 0;
    }
    hidden = fminf(hidden, law.idle_share / 2);
    law.idle_share -= hidden;
    law.skipping_share = hidden * GUESSED_SKIPPING_SHARE;
    size_t pieces = 1 + piece_of(&law, model->tick_s / 2);
    for (size_t piece = 0; piece < pieces; piece++)
        law.piece_share[piece] += hidden / (float)pieces;
    normalise_law(&law, segment.count);
    return law;
}

// The probabilities of the turns, and last that of each state after a turn to anywhere.
static void turn_shares(const struct tick_model *model, float share[TICK_TURNS + 1]) {
    float total = 0;
    for (size_t turn = 0; turn <= TICK_TURNS; turn++)
        total += model->turn_counts[turn];
    for (size_t turn = 0; turn <= TICK_TURNS; turn++)
        share[turn] = model->turn_counts[turn] / total;
    share[TICK_TURNS] /= (float)model->states;
}

// After a silence or a loss the circle may stand anywhere.
static bool follows_in_step(const struct tick_model *model, struct segment segment, size_t i) {
    if (i == 0)
        return false;
    const struct delay_sample *now = &segment.samples[i];
    float interval_s = now->time_s - now[-1].time_s - (now->transit_s - now[-1].transit_s);
    return fabsf(interval_s - model->interval_s) < INTERVAL_TOLERANCE * model->interval_s;
}

// The two states between which a packet that did not wait would lie, and its density in each.
struct idle_states {
    size_t state[2];
    float density[2];
};

static struct idle_states idle_states_of(const struct tick_model *model,
                                         const struct tick_wait_law *law, float delay_s) {
    float width_s = state_width_s(model);
    float share = delay_s < 2 * model->tick_s ? law->skipping_share : 0;
    float overshoot = fmaxf(0, delay_s - model->tick_s) / (OVERSHOOT_STATES * width_s);
    if (overshoot < 1)
        share = fmaxf(share, (1 - overshoot) * (1 - law->skipping_share));
    if (share == 0)
        return (struct idle_states){0};
    float density = share * law->idle_share / width_s;
    float place = delay_s / width_s + 0.5F;
    size_t upper = (size_t)place;
    float part = place - (float)upper;
    while (upper >= model->states && model->states > 0)
        upper -= model->states;
    return (struct idle_states){{upper ? upper - 1 : model->states - 1U, upper},
                                {(1 - part) * density, part * density}};
}

// The density of the delay in each state, if the packet waited.
static void fill_waiting(const struct tick_model *model, const struct tick_wait_law *law,
                         float delay_s, float *density) {
    float per_s = 1 / state_width_s(model);
    size_t state = 0;
    for (size_t piece = piece_of(law, delay_s) + 1; piece-- > 0 && state < model->states;) {
        float end = (delay_s - piece_start_s(law, piece)) * per_s + 0.5F;
        size_t end_state = end < (float)model->states ? (size_t)end : model->states;
        for (float value = piece_density(law, piece); state < end_state; state++)
            density[state] = value;
    }
    for (; state < model->states; state++)
        density[state] = 0;
}

WIDE_REGISTERS
static void predict(const struct tick_model *model, const float share[TICK_TURNS + 1],
                    const float *before, float *restrict after) {
    // turned[i + TICK_TURNS - 1 - turn] is the state from which that turn leads to state i.
    float turned[2 * TICK_MOST_STATES + TICK_TURNS];
    size_t states = model->states;
    size_t first = (2 * states - model->least_turn - (TICK_TURNS - 1)) % states;
    memcpy(turned, before + first, (states - first) * sizeof *before);
    memcpy(turned + states - first, before, states * sizeof *before);
    memcpy(turned + 2 * states - first, before, TICK_TURNS * sizeof *before);
    for (size_t state = 0; state < states; state += LANES) {
        float sum[LANES];
        EACH_LANE(lane) sum[lane] = share[TICK_TURNS];
#pragma GCC unroll 16
        for (size_t turn = 0; turn < TICK_TURNS; turn++)
            EACH_LANE(lane) sum[lane] += share[turn] * turned[state + lane + TICK_TURNS - 1 - turn];
        EACH_LANE(lane) after[state + lane] = sum[lane];
    }
}

// Bayes' rule. Returns the density of the delay.
WIDE_REGISTERS
static float update(size_t states, const float *density, float *restrict belief) {
    const float least_density = 1e-6F; // of a delay that the model rules out
    float sums[LANES] = {0};
    for (size_t state = 0; state < states; state += LANES) {
        EACH_LANE(lane) {
            belief[state + lane] *= density[state + lane] + least_density;
            sums[lane] += belief[state + lane];
        }
    }
    float total = 0;
    EACH_LANE(lane) total += sums[lane];
    float scale = 1 / total;
    for (size_t state = 0; state < states; state += LANES)
        EACH_LANE(lane) belief[state + lane] *= scale;
    return total;
}

double tick_filter(const struct tick_model *model, const struct tick_wait_law *law,
                   struct segment segment, struct tick_scratch *scratch) {
    float share[TICK_TURNS + 1];
    turn_shares(model, share);
    double log_likelihood = 0;
    for (size_t i = 0; i < segment.count; i++) {
        float *belief = scratch->belief[i];
        if (follows_in_step(model, segment, i)) {
            predict(model, share, scratch->belief[i - 1], belief);
        } else {
            for (size_t state = 0; state < model->states; state++)
                belief[state] = 1 / (float)model->states;
        }
        float density[TICK_MOST_STATES] = {0};
        fill_waiting(model, law, segment.delay_s[i], density);
        struct idle_states idle = idle_states_of(model, law, segment.delay_s[i]);
        density[idle.state[0]] += idle.density[0];
        density[idle.state[1]] += idle.density[1];
        log_likelihood += logf(update(model->states, density, belief));
    }
    return log_likelihood;
}

static size_t draw_index(const float *weights, size_t count, float total, struct random *random) {
    float wanted = total * (float)random_uniform(random);
    size_t index = 0;
    for (; index + 1 < count && wanted >= weights[index]; index++)
        wanted -= weights[index];
    return index;
}

// The state before `state`, given what was believed of it.
static size_t draw_earlier_state(const struct tick_model *model, const float share[TICK_TURNS + 1],
                                 const float *belief, size_t state, struct random *random,
                                 struct tick_draw *draw) {
    size_t latest = (state + model->states - model->least_turn) % model->states;
    float weights[TICK_TURNS + 1];
    float total = weights[TICK_TURNS] = share[TICK_TURNS];
    for (size_t turn = 0; turn < TICK_TURNS; turn++) {
        weights[turn] =
            share[turn] * belief[latest >= turn ? latest - turn : latest + model->states - turn];
        total += weights[turn];
    }
    size_t turn = draw_index(weights, TICK_TURNS + 1, total, random);
    draw->turn_counts[turn]++;
    return turn < TICK_TURNS ? (latest + model->states - turn) % model->states
                             : draw_index(belief, model->states, 1, random);
}

static float draw_wait_s(const struct tick_model *model, const struct tick_wait_law *law,
                         float delay_s, size_t state, struct random *random) {
    struct idle_states idle = idle_states_of(model, law, delay_s);
    float idle_density = (idle.state[0] == state ? idle.density[0] : 0) +
                         (idle.state[1] == state ? idle.density[1] : 0);
    float wait_s = delay_s - ((float)state + 0.5F) * state_width_s(model);
    if (wait_s <= 0)
        return 0;
    float total = idle_density + piece_density(law, piece_of(law, wait_s));
    return total * (float)random_uniform(random) < idle_density ? 0 : wait_s;
}

void tick_draw(const struct tick_model *model, const struct tick_wait_law *law,
               struct segment segment, const struct tick_scratch *scratch, struct random *random,
               struct tick_draw *draw) {
    float share[TICK_TURNS + 1];
    turn_shares(model, share);
    memset(draw->turn_counts, 0, sizeof draw->turn_counts);
    draw->law = (struct tick_wait_law){.first_piece_s = law->first_piece_s};
    float overshot_s = model->tick_s + OVERSHOOT_STATES * state_width_s(model);
    size_t state = 0;
    for (size_t i = segment.count; i-- > 0;) {
        const float *belief = scratch->belief[i];
        state = i + 1 < segment.count && follows_in_step(model, segment, i + 1)
                    ? draw_earlier_state(model, share, belief, state, random, draw)
                    : draw_index(belief, model->states, 1, random);
        draw->wait_s[i] = draw_wait_s(model, law, segment.delay_s[i], state, random);
        if (draw->wait_s[i] > 0) {
            draw->law.piece_share[piece_of(law, draw->wait_s[i])]++;
        } else {
            draw->law.idle_share++;
            draw->law.skipping_share += segment.delay_s[i] > overshot_s ? 1.0F : 0;
        }
    }
    normalise_law(&draw->law, segment.count);
}
