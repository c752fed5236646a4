#include "estimator/sender/tick_filter.h"

#include "base/lanes.h"
#include "estimator/sender/tick_steps.h"

enum {
    BLOCK_STATES = 16, // worked on side by side
    EARLY_TURNS = 5,   // a sleep is never cut short but may run long, so most turns lie above
};

// Finer states would cost time, and tell no more than the blur allows.
static const float STATES_PER_BLUR = 1.2F;
// The prior on the turns, as so many packets: a normal law, a late tail, and stalls.
static const float PRIOR_TURNS = 60;
static const float PRIOR_LATE_SHARE = 0.15F;
static const float PRIOR_LATE_BLURS = 3;
static const float PRIOR_STALL_SHARE = 0.03F;
static const float PRIOR_WAITS = 0.1F; // packets in each piece, so that no wait is impossible
static const float GUESSED_SKIPPING_SHARE = 0.05F; // of the packets just beyond a tick
static const float OVERSHOOT_STATES = 4; // by which a long sleep takes the lateness past a tick

static float state_width_s(const struct tick_model *model) {
    return model->tick_s / (float)model->states;
}

struct tick_model tick_model_of(float tick_s, float step_s, float blur_s, float interval_s) {
    float blocks = ceilf(STATES_PER_BLUR * tick_s / blur_s / BLOCK_STATES);
    struct tick_model model = {
        .tick_s = tick_s,
        .interval_s = interval_s,
        .states = (uint16_t)fminf(fmaxf(BLOCK_STATES * blocks, TICK_TURNS), TICK_MOST_STATES),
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

// By the binary exponent of a wait that is counted in first pieces.
static inline size_t piece_at(float first_pieces) {
    enum {
        FRACTION_BITS = 23,
        EXPONENT_BIAS = 127
    };
    int32_t bits;
    memcpy(&bits, &first_pieces, sizeof bits);
    int32_t piece = (bits >> FRACTION_BITS) - EXPONENT_BIAS + 1;
    return piece < 0 ? 0 : piece < TICK_WAIT_PIECES ? (size_t)piece : TICK_WAIT_PIECES - 1;
}

static size_t piece_of(const struct tick_wait_law *law, float wait_s) {
    return piece_at(wait_s / law->first_piece_s);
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

// A model and a law, in the form in which each sample of a pass needs them.
struct pass {
    size_t states;
    size_t least_turn;
    float interval_s;
    float tick_s;
    float width_s;
    float states_per_s;
    float first_pieces_per_s;
    float idle_density;
    float skipping_share;
    // The probabilities of the turns, and last that of each state after a turn to anywhere.
    float turn_share[TICK_TURNS + 1];
    float piece_start[TICK_WAIT_PIECES]; // in states
    float piece_density[TICK_WAIT_PIECES];
};

static struct pass pass_of(const struct tick_model *model, const struct tick_wait_law *law) {
    const float least_share = 1e-12F; // keeps products clear of subnormal numbers, which are slow
    float width_s = state_width_s(model);
    struct pass pass = {
        .states = model->states,
        .least_turn = model->least_turn,
        .interval_s = model->interval_s,
        .tick_s = model->tick_s,
        .width_s = width_s,
        .states_per_s = 1 / width_s,
        .first_pieces_per_s = 1 / law->first_piece_s,
        .idle_density = law->idle_share / width_s,
        .skipping_share = law->skipping_share,
    };
    float total = 0;
    for (size_t turn = 0; turn <= TICK_TURNS; turn++)
        total += model->turn_counts[turn];
    for (size_t turn = 0; turn <= TICK_TURNS; turn++)
        pass.turn_share[turn] = fmaxf(least_share, model->turn_counts[turn] / total);
    pass.turn_share[TICK_TURNS] /= (float)model->states;
    for (size_t piece = 0; piece < TICK_WAIT_PIECES; piece++) {
        pass.piece_start[piece] = piece_start_s(law, piece) / width_s;
        pass.piece_density[piece] = piece_density(law, piece);
    }
    return pass;
}

// After a silence or a loss the circle may stand anywhere.
static inline bool follows_in_step(const struct pass *pass, struct segment segment, size_t i) {
    if (i == 0)
        return false;
    const struct delay_sample *now = &segment.samples[i];
    return is_same_interval(due_interval_s(now), pass->interval_s);
}

// For a place less than twice around the circle.
static inline size_t state_at(const struct pass *pass, size_t place) {
    return place < pass->states ? place : place - pass->states;
}

// The two states between which a packet that did not wait would lie, and its density in each.
struct idle_states {
    size_t state[2];
    float density[2];
};

__attribute__((always_inline)) static inline struct idle_states
idle_states_of(const struct pass *pass, float delay_s) {
    bool may_be_idle = delay_s < 2 * pass->tick_s;
    float overshoot = (delay_s - pass->tick_s) * pass->states_per_s * (1 / OVERSHOOT_STATES);
    float on_time = (1 - (overshoot > 0 ? overshoot : 0)) * (1 - pass->skipping_share);
    float share = on_time > pass->skipping_share ? on_time : pass->skipping_share;
    float density = may_be_idle ? share * pass->idle_density : 0;
    float place = (may_be_idle ? delay_s : 0) * pass->states_per_s + 0.5F;
    int whole = (int)place;
    float part = place - (float)whole;
    size_t upper = state_at(pass, state_at(pass, (size_t)whole));
    return (struct idle_states){{state_at(pass, upper + pass->states - 1), upper},
                                {(1 - part) * density, part * density}};
}

__attribute__((always_inline)) static inline void fill_block(float *block, float value) {
#pragma omp simd
    for (size_t i = 0; i < BLOCK_STATES; i++)
        block[i] = value;
}

// The density of the delay in each state, if the packet waited. It writes up to a block beyond
// them.
__attribute__((always_inline)) static inline void fill_waiting(const struct pass *pass,
                                                               float delay_s, float *density) {
    const float least_density = 1e-6F; // of a delay that the model rules out
    float place = delay_s * pass->states_per_s + 0.5F;
    size_t state = 0;
    for (size_t piece = piece_at(delay_s * pass->first_pieces_per_s) + 1;
         piece-- > 0 && state < pass->states;) {
        float end = place - pass->piece_start[piece];
        size_t end_state = end < (float)(int)pass->states ? (size_t)(int)end : pass->states;
        float value = pass->piece_density[piece] + least_density;
        do {
            fill_block(density + state, value);
            state += BLOCK_STATES;
        } while (state < end_state);
        state = end_state;
    }
    for (; state < pass->states; state += BLOCK_STATES)
        fill_block(density + state, least_density);
}

// from[-turn] is the belief in the state from which that turn leads here.
__attribute__((always_inline)) static inline float turned_belief(const float share[TICK_TURNS],
                                                                 const float *from) {
    // Two sums, so that each addition need not wait for the last.
    float even = 0;
    float odd = 0;
#pragma GCC unroll 8
    for (int turn = 0; turn < TICK_TURNS; turn += 2) {
        even += share[turn] * from[-turn];
        odd += share[turn + 1] * from[-turn - 1];
    }
    return even + odd;
}

// In an order that does not depend on the width of the registers.
__attribute__((always_inline)) static inline float block_sum(const float block[BLOCK_STATES]) {
    float quarter[BLOCK_STATES / 4];
    for (size_t i = 0; i < BLOCK_STATES / 4; i++)
        quarter[i] = (block[i] + block[i + 8]) + (block[i + 4] + block[i + 12]);
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

__attribute__((always_inline)) static inline void fill_density(const struct pass *pass,
                                                               float delay_s, float *density) {
    fill_waiting(pass, delay_s, density);
    struct idle_states idle = idle_states_of(pass, delay_s);
    density[idle.state[0]] += idle.density[0];
    density[idle.state[1]] += idle.density[1];
}

// A belief, twice around the circle and a little, so that any turn of it can be read straight.
struct circles {
    _Alignas(BLOCK_STATES * sizeof(float)) float belief[2 * TICK_MOST_STATES + TICK_TURNS];
};

// One sample of the forward pass, but for the division in Bayes' rule. Each state's prior is
// turned_share of what the turns bring there, and even_share. Returns the density of the delay.
__attribute__((always_inline)) static inline float
advance(const struct pass *pass, const float *restrict turned, float turned_share, float even_share,
        const float *restrict density, float *restrict belief, float *restrict circles) {
    size_t states = pass->states;
    float sums[BLOCK_STATES] = {0};
    for (size_t first = 0; first < states; first += BLOCK_STATES) {
#pragma omp simd
        for (size_t i = 0; i < BLOCK_STATES; i++) {
            size_t state = first + i;
            float prior =
                turned_belief(pass->turn_share, turned + state) * turned_share + even_share;
            belief[state] = circles[state] = circles[states + state] = prior * density[state];
            sums[i] += belief[state];
        }
    }
    memcpy(circles + 2 * states, circles, TICK_TURNS * sizeof *circles);
    return block_sum(sums);
}

WIDE_REGISTERS
static void filter_forward(const struct pass *restrict pass, struct segment segment,
                           struct tick_scratch *restrict scratch) {
    size_t states = pass->states;
    size_t turned = (2 * states - pass->least_turn - (TICK_TURNS - 1)) % states + TICK_TURNS - 1;
    struct circles circles[2] = {0};
    float density[TICK_MOST_STATES + BLOCK_STATES] = {0};
    for (size_t i = 0; i < segment.count; i++) {
        fill_density(pass, segment.delay_s[i], density);
        bool follows = follows_in_step(pass, segment, i);
        scratch->total[i] = advance(pass, circles[(i + 1) % 2].belief + turned,
                                    follows ? 1 / scratch->total[i - 1] : 0,
                                    follows ? pass->turn_share[TICK_TURNS] : 1 / (float)states,
                                    density, scratch->belief + i * states, circles[i % 2].belief);
    }
}

double tick_filter(const struct tick_model *model, const struct tick_wait_law *law,
                   struct segment segment, struct tick_scratch *scratch) {
    const size_t factors = 16; // densities whose product a double holds
    struct pass pass = pass_of(model, law);
    filter_forward(&pass, segment, scratch);
    double log_likelihood = 0;
    for (size_t first = 0; first < segment.count; first += factors) {
        double product = 1;
        for (size_t i = first; i < first + factors && i < segment.count; i++)
            product *= scratch->total[i];
        log_likelihood += log(product);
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

// The state before `state`, given what was believed of it, which adds up to belief_total.
static size_t draw_earlier_state(const struct pass *pass, const float *belief, float belief_total,
                                 size_t state, struct random *random, struct tick_draw *draw) {
    size_t latest = state_at(pass, state + pass->states - pass->least_turn);
    float up_to[TICK_TURNS];
    float total = 0;
#pragma GCC unroll 16
    for (size_t turn = 0; turn < TICK_TURNS; turn++) {
        total += pass->turn_share[turn] * belief[state_at(pass, latest + pass->states - turn)];
        up_to[turn] = total;
    }
    total += pass->turn_share[TICK_TURNS] * belief_total;
    float wanted = total * (float)random_uniform(random);
    unsigned drawn = 0;
    for (size_t turn = 0; turn < TICK_TURNS; turn++)
        drawn += wanted >= up_to[turn];
    draw->turn_counts[drawn]++;
    return drawn < TICK_TURNS ? state_at(pass, latest + pass->states - drawn)
                              : draw_index(belief, pass->states, belief_total, random);
}

static float draw_wait_s(const struct pass *pass, float delay_s, size_t state,
                         struct random *random) {
    struct idle_states idle = idle_states_of(pass, delay_s);
    float idle_density = (idle.state[0] == state ? idle.density[0] : 0) +
                         (idle.state[1] == state ? idle.density[1] : 0);
    float wait_s = delay_s - ((float)(int)state + 0.5F) * pass->width_s;
    if (wait_s <= 0)
        return 0;
    float total = idle_density + pass->piece_density[piece_at(wait_s * pass->first_pieces_per_s)];
    return total * (float)random_uniform(random) < idle_density ? 0 : wait_s;
}

void tick_draw(const struct tick_model *model, const struct tick_wait_law *law,
               struct segment segment, const struct tick_scratch *scratch, struct random *random,
               struct tick_draw *draw) {
    struct pass pass = pass_of(model, law);
    memset(draw->turn_counts, 0, sizeof draw->turn_counts);
    draw->law = (struct tick_wait_law){.first_piece_s = law->first_piece_s};
    float overshot_s = model->tick_s + OVERSHOOT_STATES * pass.width_s;
    size_t state = 0;
    for (size_t i = segment.count; i-- > 0;) {
        const float *belief = scratch->belief + i * pass.states;
        state = i + 1 < segment.count && follows_in_step(&pass, segment, i + 1)
                    ? draw_earlier_state(&pass, belief, scratch->total[i], state, random, draw)
                    : draw_index(belief, pass.states, scratch->total[i], random);
        draw->wait_s[i] = draw_wait_s(&pass, segment.delay_s[i], state, random);
        if (draw->wait_s[i] > 0) {
            draw->law.piece_share[piece_at(draw->wait_s[i] * pass.first_pieces_per_s)]++;
        } else {
            draw->law.idle_share++;
            draw->law.skipping_share += segment.delay_s[i] > overshot_s ? 1.0F : 0;
        }
    }
    normalise_law(&draw->law, segment.count);
}
