#include "estimator/sender/tick_fit.h"

enum {
    GUESSED_LAW_ROUNDS = 5,
    KNOWN_LAW_ROUNDS = 3,
};

static const float FIRST_PIECE_BLURS = 4; // a narrower piece of the wait would swallow the atom

struct tick_fit tick_fit_begin(struct tick_model model, struct segment segment,
                               struct tick_scratch *scratch) {
    struct tick_fit fit = {model,
                           tick_wait_law_guess(&model, segment, FIRST_PIECE_BLURS * model.blur_s),
                           GUESSED_LAW_ROUNDS};
    fit.log_likelihood = tick_filter(&fit.model, &fit.law, segment, scratch);
    return fit;
}

struct tick_fit tick_fit_resume(struct tick_model model, const struct tick_wait_law *law,
                                struct segment segment, struct tick_scratch *scratch) {
    struct tick_fit guessed = tick_fit_begin(model, segment, scratch);
    struct tick_fit known = {model, *law, KNOWN_LAW_ROUNDS,
                             tick_filter(&model, law, segment, scratch)};
    // The guess is filtered again if it wins, since the scratch now holds the other pass.
    return known.log_likelihood > guessed.log_likelihood ? known
                                                         : tick_fit_begin(model, segment, scratch);
}

void tick_fit_improve(struct tick_fit *fit, struct segment segment, double rival_log_likelihood,
                      struct tick_scratch *scratch, struct random *random) {
    struct tick_model prior = fit->model;
    for (int round = 0; round < fit->rounds; round++) {
        struct tick_draw draw;
        tick_draw(&fit->model, &fit->law, segment, scratch, random, &draw);
        fit->law = draw.law;
        for (size_t turn = 0; turn <= TICK_TURNS; turn++)
            fit->model.turn_counts[turn] = prior.turn_counts[turn] + draw.turn_counts[turn];
        double before = fit->log_likelihood;
        fit->log_likelihood = tick_filter(&fit->model, &fit->law, segment, scratch);
        // No later round gains more than this one did.
        double reach = (fit->rounds - 1 - round) * fmax(0, fit->log_likelihood - before);
        if (fit->log_likelihood + reach < rival_log_likelihood)
            return;
    }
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
double tickless_log_likelihood(struct segment segment) {
    unsigned delays[DELAY_BINS] = {0};
    unsigned changes[DELAY_BINS] = {0};
    for (size_t i = 0; i < segment.count; i++) {
        delays[delay_bin_of(segment.delay_s[i])]++;
        changes[delay_bin_of(segment.delay_s[i] - (i ? segment.delay_s[i - 1] : 0))]++;
    }
    return fmax(histogram_log_likelihood(delays, segment.count),
                histogram_log_likelihood(changes, segment.count) - M_LN2 * (double)segment.count);
}
