// Senders that poll. Follows the tick, and draws each packet's wait from the posterior.
#include "estimator/sender/lateness.h"

#include "estimator/sender/tick_search.h"

enum {
    LEAST_SEARCH_SAMPLES = 100,
    MOST_SKIPPED_SEGMENTS = 3, // between searches that keep failing
};

static const float KEPT_TURNS = 0.7F;       // of what was learnt, with each new segment
static const float RESOLUTION_BLURS = 0.7F; // the mean error of a lateness that is being followed
static const float TIMER_REACH_BLURS = 4;   // within which nearly all of a timer's errors lie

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

static bool search_if_due(struct sender *sender, struct segment segment, struct tick_fit *fit) {
    if (segment.count < LEAST_SEARCH_SAMPLES || has_sharp_minimum(segment))
        return false;
    if (sender->segments_to_next_search > 0) {
        sender->segments_to_next_search--;
        return false;
    }
    bool found = tick_search(sender, segment, fit);
    if (found)
        sender->failed_searches = 0;
    else if (sender->failed_searches < 2 * MOST_SKIPPED_SEGMENTS)
        sender->failed_searches++;
    sender->segments_to_next_search = sender->failed_searches / 2;
    return found;
}

// False if the tick no longer explains the delays.
static bool follow(struct sender *sender, struct segment segment, struct tick_fit *fit) {
    *fit = tick_fit_resume(sender->ticks, &sender->waits, segment, sender->scratch);
    tick_fit_improve(fit, segment, -INFINITY, sender->scratch, &sender->random);
    if (fit->log_likelihood >= tickless_log_likelihood(segment) - 3 * LEAST_TICK_GAIN)
        return true;
    sender->ticks = (struct tick_model){0};
    return false;
}

// A rough timer, as on Windows, looks just like a sharp one behind short waits.
static float doubtful_share(const struct sender *sender, const struct tick_draw *draw,
                            size_t count) {
    if (sender->ticks.blur_s >= sender->shown_blur_s)
        return 0;
    size_t doubtful = 0;
    for (size_t i = 0; i < count; i++)
        doubtful +=
            draw->wait_s[i] > 0 && draw->wait_s[i] < TIMER_REACH_BLURS * sender->shown_blur_s;
    return (float)doubtful / (float)count;
}

bool lateness_of_ticks(struct sender *sender, struct segment segment, struct lateness *left) {
    struct tick_fit fit;
    if (!(sender->ticks.states ? follow : search_if_due)(sender, segment, &fit))
        return false;
    struct tick_draw draw;
    tick_draw(&fit.model, &fit.law, segment, sender->scratch, &sender->random, &draw);
    for (size_t turn = 0; turn <= TICK_TURNS; turn++)
        sender->ticks.turn_counts[turn] =
            KEPT_TURNS * sender->ticks.turn_counts[turn] + draw.turn_counts[turn];
    sender->waits = draw.law;
    // Waits shorter than the blur cannot be told from none. Giving every wait that much jitter back
    // tells the fit so, in the terms in which it knows any other sender.
    float resolution_s = RESOLUTION_BLURS * sender->shown_blur_s;
    for (size_t i = 0; i < segment.count; i++)
        segment.delay_s[i] =
            draw.wait_s[i] + (float)random_exponential(&sender->random, resolution_s);
    // A sender that loses its place has stalled, and half of such packets seem to have waited.
    *left =
        (struct lateness){SEND_TIMES_TICKS, draw.turn_counts[TICK_TURNS] / (float)segment.count / 2,
                          doubtful_share(sender, &draw, segment.count)};
    return true;
}
