// Senders that poll. Finds the tick, of all that the packets' gaps allow, by its likelihood, and
// draws each packet's wait from the posterior. The wait's law and the tick's blur are learnt on the
// way, by stochastic EM.
#include "estimator/sender/lateness.h"

#include "estimator/sender/tick_origin.h"
#include "estimator/sender/tick_steps.h"

enum {
    LEAST_SEARCH_SAMPLES = 100,
    MOST_SKIPPED_SEGMENTS = 3, // between searches that keep failing
    MOST_GAP_TICKS = 256,      // between two packets: 100 ms of the finest tick
    EM_ROUNDS = 5,
    FINALISTS = 3,
};

static const float LEAST_TICK_S = 0.4e-3F; // a finer one does no more harm than ordinary jitter
static const float LEAST_TICK_BLURS = 5;   // nor can one be followed that is mostly blur
// Under a longer tick most packets leave in bunches, and wait for each other.
static const float MOST_TICK_INTERVALS = 1.25F;
static const double LEAST_GAIN = 10;        // in log-likelihood, over delays without a tick
static const float KEPT_TURNS = 0.7F;       // of what was learnt, with each new segment
static const float FIRST_PIECE_BLURS = 4;   // a narrower piece of the wait would swallow the atom
static const float RESOLUTION_BLURS = 0.7F; // the mean error of a lateness that is being followed

// Under a tick, the lowest delays are as common as the next lowest.
static bool has_sharp_minimum(struct segment segment) {
    const float band_s = LEAST_TICK_S / 2;
    const size_t contrast = 3;
    unsigned lowest = 0;
    unsigned both = 0;
#pragma omp simd reduction(+ : lowest, both)
    for (size_t i = 0; i < segment.count; i++) {
        lowest += segment.delay_s[i] < band_s;
        both += segment.delay_s[i] < 2 * band_s;
    }
    return lowest > contrast * (both - lowest + contrast) &&
           2 * (size_t)lowest > segment.count / contrast;
}

// Of values as independent draws from their own histogram.
static double histogram_log_likelihood(const unsigned counts[DELAY_BINS], size_t total) {
    double sum = 0;
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        double width_s = delay_bin_end_s(bin) - delay_bin_start_s(bin);
        if (counts[bin] > 0)
            sum += counts[bin] * log(counts[bin] / (double)total / width_s);
    }
    return sum;
}

// Without a tick, the delays are independent, or in a long queue their changes either way are.
static double tickless_log_likelihood(struct segment segment) {
    unsigned delays[DELAY_BINS] = {0};
    unsigned changes[DELAY_BINS] = {0};
    for (size_t i = 0; i < segment.count; i++) {
        delays[delay_bin_of(segment.delay_s[i])]++;
        changes[delay_bin_of(segment.delay_s[i] - (i ? segment.delay_s[i - 1] : 0))]++;
    }
    return fmax(histogram_log_likelihood(delays, segment.count),
                histogram_log_likelihood(changes, segment.count) - M_LN2 * (double)segment.count);
}

struct tick_fit {
    struct tick_model model;
    struct tick_wait_law law;
    struct tick_step step;
    double log_likelihood;
};

static struct tick_fit first_fit(const struct sender *sender, struct tick_model model,
                                 struct segment segment) {
    struct tick_fit fit = {model,
                           tick_wait_law_guess(&model, segment, FIRST_PIECE_BLURS * model.blur_s)};
    fit.log_likelihood = tick_filter(&fit.model, &fit.law, segment, sender->scratch);
    return fit;
}

// The scratch holds the fit's forward pass, before and after.
static void improve(struct sender *sender, struct segment segment, struct tick_fit *fit) {
    struct tick_model prior = fit->model;
    for (int round = 0; round < EM_ROUNDS; round++) {
        struct tick_draw draw;
        tick_draw(&fit->model, &fit->law, segment, sender->scratch, &sender->random, &draw);
        fit->law = draw.law;
        for (size_t turn = 0; turn <= TICK_TURNS; turn++)
            fit->model.turn_counts[turn] = prior.turn_counts[turn] + draw.turn_counts[turn];
        fit->log_likelihood = tick_filter(&fit->model, &fit->law, segment, sender->scratch);
    }
}

static void keep_if_better(struct tick_fit finalists[FINALISTS], struct tick_fit fit) {
    for (size_t i = 0; i < FINALISTS; i++) {
        if (fit.log_likelihood > finalists[i].log_likelihood) {
            struct tick_fit displaced = finalists[i];
            finalists[i] = fit;
            fit = displaced;
        }
    }
}

static struct tick_model search_tick(struct sender *sender, struct segment segment) {
    struct delay_changes changes;
    delay_changes_of(segment, &changes);
    struct tick_step steps[MOST_TICK_STEPS] = {0};
    size_t step_count = tick_steps_find(&changes, steps);
    struct tick_fit finalists[FINALISTS];
    for (size_t i = 0; i < FINALISTS; i++)
        finalists[i] = (struct tick_fit){.log_likelihood = -INFINITY};
    for (const struct tick_step *step = steps; step < steps + step_count; step++) {
        float gap_s = changes.interval_s + step->step_s;
        float least_s =
            fmaxf(fmaxf(LEAST_TICK_S, LEAST_TICK_BLURS * step->blur_s), fabsf(step->step_s));
        float too_few = fmaxf(0, gap_s / (MOST_TICK_INTERVALS * changes.interval_s));
        for (unsigned ticks = 1 + (unsigned)too_few;
             ticks <= MOST_GAP_TICKS && gap_s / (float)ticks > least_s; ticks++) {
            // A lateness that holds still cannot be told from a wait behind other calls.
            if (fabsf(remainderf(step->step_s, gap_s / (float)ticks)) < step->blur_s)
                continue;
            struct tick_model model =
                tick_model_of(gap_s / (float)ticks, step->step_s, step->blur_s, changes.interval_s);
            struct tick_fit fit = first_fit(sender, model, segment);
            fit.step = *step;
            keep_if_better(finalists, fit);
        }
    }
    struct tick_fit best = {.log_likelihood = -INFINITY};
    for (size_t i = 0; i < FINALISTS && finalists[i].model.states > 0; i++) {
        struct tick_fit fit = finalists[i];
        tick_filter(&fit.model, &fit.law, segment, sender->scratch);
        improve(sender, segment, &fit);
        fit.model = finalists[i].model;
        best = fit.log_likelihood > best.log_likelihood ? fit : best;
    }
    if (best.model.states == 0 ||
        best.log_likelihood < tickless_log_likelihood(segment) + LEAST_GAIN)
        return (struct tick_model){0};
    bool found = tick_is_the_senders(best.model.tick_s, best.step, &changes, segment, sender->link);
    return found ? best.model : (struct tick_model){0};
}

static void search_if_due(struct sender *sender, struct segment segment) {
    if (segment.count < LEAST_SEARCH_SAMPLES || has_sharp_minimum(segment))
        return;
    if (sender->segments_to_next_search > 0) {
        sender->segments_to_next_search--;
        return;
    }
    sender->ticks = search_tick(sender, segment);
    if (sender->ticks.states > 0)
        sender->failed_searches = 0;
    else if (sender->failed_searches < 2 * MOST_SKIPPED_SEGMENTS)
        sender->failed_searches++;
    sender->segments_to_next_search = sender->failed_searches / 2;
}

bool lateness_of_ticks(struct sender *sender, struct segment segment, struct lateness *left) {
    if (sender->ticks.states == 0)
        search_if_due(sender, segment);
    if (sender->ticks.states == 0)
        return false;
    struct tick_fit fit = first_fit(sender, sender->ticks, segment);
    improve(sender, segment, &fit);
    if (fit.log_likelihood < tickless_log_likelihood(segment) - 3 * LEAST_GAIN) {
        sender->ticks = (struct tick_model){0};
        return false;
    }
    struct tick_draw draw;
    tick_draw(&fit.model, &fit.law, segment, sender->scratch, &sender->random, &draw);
    for (size_t turn = 0; turn <= TICK_TURNS; turn++)
        sender->ticks.turn_counts[turn] =
            KEPT_TURNS * sender->ticks.turn_counts[turn] + draw.turn_counts[turn];
    // Waits shorter than the blur cannot be told from none. Giving every wait that much jitter back
    // tells the fit so, in the terms in which it knows any other sender.
    float resolution_s = RESOLUTION_BLURS * fit.model.blur_s;
    for (size_t i = 0; i < segment.count; i++)
        segment.delay_s[i] =
            draw.wait_s[i] + (float)random_exponential(&sender->random, resolution_s);
    // A sender that loses its place has stalled, and half of such packets seem to have waited.
    *left = (struct lateness){SEND_TIMES_TICKS,
                              draw.turn_counts[TICK_TURNS] / (float)segment.count / 2};
    return true;
}
