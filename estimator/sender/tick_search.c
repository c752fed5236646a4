#include "estimator/sender/tick_search.h"

#include "estimator/sender/tick_origin.h"
#include "estimator/sender/tick_steps.h"

enum {
    MOST_GAP_TICKS = 256, // between two packets: 100 ms of the finest tick
    FINALISTS = 3,
    FIRST_HEAT_SAMPLES = 90,
    HEAT_GROWTH = 3,
};

// In log-likelihood: odds that the rest of the packets will not turn round.
static const double HOPELESS_LAG = 30;
static const float LEAST_TICK_BLURS = 5; // a tick that is mostly blur cannot be followed
// The timers of real phone programs show 25 to 120 us on an idle link.
static const float MOST_USUAL_BLUR_S = 120e-6F;
static const double UNUSUAL_BLUR_COST = 5; // in log prior, for each doubling; a judgement
// Under a longer tick most packets leave in bunches, and wait for each other.
static const float MOST_TICK_INTERVALS = 1.25F;

// The ticks that are still in the running, the likeliest first.
struct race {
    float interval_s;
    size_t count;
    struct entrant {
        const struct tick_step *step;
        float tick_s;
        double log_likelihood;
    } entrants[MOST_TICK_STEPS * MOST_GAP_TICKS];
};

static void enter_ticks_of(struct race *race, const struct tick_step *step) {
    float gap_s = race->interval_s + step->step_s;
    float least_s =
        fmaxf(fmaxf(LEAST_TICK_S, LEAST_TICK_BLURS * step->blur_s), fabsf(step->step_s));
    float too_few = fmaxf(0, gap_s / (MOST_TICK_INTERVALS * race->interval_s));
    for (unsigned ticks = 1 + (unsigned)too_few;
         ticks <= MOST_GAP_TICKS && gap_s / (float)ticks > least_s; ticks++) {
        // A lateness that holds still cannot be told from a wait behind other calls.
        if (fabsf(remainderf(step->step_s, gap_s / (float)ticks)) >= step->blur_s)
            race->entrants[race->count++] = (struct entrant){step, gap_s / (float)ticks};
    }
}

static struct tick_model model_of(const struct race *race, const struct entrant *entrant) {
    return tick_model_of(entrant->tick_s, entrant->step->step_s, entrant->step->blur_s,
                         race->interval_s);
}

// Most ticks are far behind after a few packets, and are spared the rest.
static void run_heat(struct race *race, struct segment segment, struct tick_scratch *scratch) {
    struct entrant *entrants = race->entrants;
    for (size_t i = 0; i < race->count; i++) {
        struct entrant entrant = entrants[i];
        entrant.log_likelihood =
            tick_fit_begin(model_of(race, &entrant), segment, scratch).log_likelihood;
        size_t place = i;
        for (; place > 0 && entrants[place - 1].log_likelihood < entrant.log_likelihood; place--)
            entrants[place] = entrants[place - 1];
        entrants[place] = entrant;
    }
    while (race->count > FINALISTS &&
           entrants[race->count - 1].log_likelihood < entrants[0].log_likelihood - HOPELESS_LAG)
        race->count--;
}

static void choose_finalists(struct race *race, struct segment segment,
                             struct tick_scratch *scratch) {
    for (size_t samples = FIRST_HEAT_SAMPLES; race->count > FINALISTS; samples *= HEAT_GROWTH) {
        bool is_last = samples >= segment.count;
        run_heat(race, is_last ? segment : segment_part(segment, 0, samples), scratch);
        race->count = is_last ? FINALISTS : race->count;
    }
}

// Behind a busy link few packets show the bare step, and short waits blur it. Left in the model,
// that blur would take those waits for the sender's.
static void sharpen(struct sender *sender, float step_s, struct segment segment,
                    struct tick_fit *fit) {
    struct tick_model *ticks = &sender->ticks;
    while (ticks->blur_s > MOST_USUAL_BLUR_S && ticks->states < TICK_MOST_STATES) {
        struct tick_model model =
            tick_model_of(ticks->tick_s, step_s, ticks->blur_s / 2, ticks->interval_s);
        struct tick_fit sharper = tick_fit_begin(model, segment, sender->scratch);
        double least = fit->log_likelihood - UNUSUAL_BLUR_COST;
        tick_fit_improve(&sharper, segment, least, sender->scratch, &sender->random);
        if (sharper.log_likelihood < least)
            return;
        *fit = sharper;
        *ticks = model;
    }
}

bool tick_search(struct sender *sender, struct segment segment, struct tick_fit *fit) {
    struct delay_changes changes;
    delay_changes_of(segment, &changes);
    struct tick_step steps[MOST_TICK_STEPS] = {0};
    struct race race;
    race.interval_s = changes.interval_s;
    race.count = 0;
    for (size_t i = 0, count = tick_steps_find(&changes, steps); i < count; i++)
        enter_ticks_of(&race, &steps[i]);
    if (race.count == 0)
        return false;
    choose_finalists(&race, segment, sender->scratch);

    const struct entrant *winner = NULL;
    fit->log_likelihood = tickless_log_likelihood(segment) + LEAST_TICK_GAIN;
    for (const struct entrant *entrant = race.entrants; entrant < race.entrants + race.count;
         entrant++) {
        struct tick_fit rival = tick_fit_begin(model_of(&race, entrant), segment, sender->scratch);
        tick_fit_improve(&rival, segment, fit->log_likelihood, sender->scratch, &sender->random);
        if (rival.log_likelihood > fit->log_likelihood) {
            *fit = rival;
            winner = entrant;
        }
    }
    if (!winner ||
        !tick_is_the_senders(winner->tick_s, *winner->step, &changes, segment, sender->link))
        return false;
    sender->ticks = model_of(&race, winner);
    sender->shown_blur_s = sender->ticks.blur_s;
    sharpen(sender, winner->step->step_s, segment, fit);
    tick_filter(&fit->model, &fit->law, segment, sender->scratch);
    return true;
}
