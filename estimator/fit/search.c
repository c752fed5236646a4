#include "estimator/fit/search.h"

#include "base/array.h"
#include "estimator/fit/cluster.h"
#include "estimator/fit/interrupts.h"
#include "estimator/fit/load_scan.h"
#include "estimator/fit/standing_queue.h"
#include "estimator/sender/steady_sender.h"
#include "estimator/sender/wait_statistics.h"

// A match must hold for this many bins beyond the cluster before it may leave the rest free.
static const size_t CLEAR_BINS = 3;
// Judgements of how much log-likelihood an explanation that is not tried could catch up.
static const float FORM_SLACK = 2;  // a class's other forms
static const float SCOUT_SLACK = 6; // the candidates beside the scouts
static const float RATE_SLACK = 15; // the guessed rates between two scouts
// Of the cluster's misfit, what no law can make good.
static const float CLUSTER_MISFIT_SHARE = 0.5F;

// A sender's jitter seldom spans more than this from its first decile to its last. The costs, in
// log prior for each octave more, are judgements.
static const double USUAL_SPAN_OCTAVES = 5;
static const double SPAN_OCTAVE_COST = 3;
// Only stalls come near that.
static const double STALL_FREE_SPAN_OCTAVE_COST = 12;
// Packets this near the minimum may have met an empty queue: in parts of the median, or in jitters.
static const double NEAR_MEDIAN_SHARE = 0.1;
static const double NEAR_JITTERS = 2;
static const double MOSTLY_STANDING_SHARE = 0.8; // of the time; a judgement

// The candidate with the best score so far.
struct leader {
    size_t place;
    float score;
};

// One pass over the classes of jitter.
struct round {
    float unmatched_share; // of the samples, those that are no independent looks at the link
    float interrupted_share;
    float taps[DELAY_BINS][JITTER_TAPS]; // of the latest guess, if it has interrupts
    struct leader leader;
};

struct jitter_blur search_blur(const struct jitter_forms *forms, size_t class, size_t form) {
    return (struct jitter_blur){forms->taps[form] + jitter_first_edge(class),
                                jitter_class_end_bin(class), DELAY_BINS + 1};
}

static struct explained_range standing_queue(const struct search *search, double score) {
    const struct wait_counts *waits = search->waits;
    double near_s = fmax(NEAR_MEDIAN_SHARE * waits_quantile_s(waits, 0.5),
                         NEAR_JITTERS * waits_jitter_s(waits));
    double high = 1 - waits_share_below(waits, STEADY_LIMIT_S);
    // A queue that stands for only a part of the time keeps consecutive delays alike.
    if (high < MOSTLY_STANDING_SHARE && observation_is_memoryless(&search->observation))
        score = -INFINITY;
    return (struct explained_range){
        (float)score, (float)fmin(high, 1 - waits_share_below(waits, near_s)), (float)high};
}

// Delays of any shape, which pay for every bin.
static void explain_without_laws(const struct search *search, const struct histogram *all) {
    const struct wait_counts *waits = search->waits;
    double score = -all->free_cost[0];
    double median_s = waits_quantile_s(waits, 0.5);
    double span_octaves = log2(waits_quantile_s(waits, 1 - DECILE) /
                               fmax(waits_quantile_s(waits, DECILE), delay_bin_end_s(0)));
    double octave_cost =
        waits_are_free_of_stalls(waits) ? STALL_FREE_SPAN_OCTAVE_COST : SPAN_OCTAVE_COST;
    double sender_score = score + sender_log_prior(median_s, search->observation.lag_ratio) -
                          octave_cost * fmax(0, span_octaves - USUAL_SPAN_OCTAVES);
    posterior_start(search->posterior, (float)sender_score);
    posterior_add_range(
        search->posterior,
        standing_queue(search,
                       score + standing_queue_log_prior(median_s, search->observation.upper_ratio,
                                                        search->link)));
}

// Where few samples are independent looks at the link, all still show the sender's jitter.
static struct jitter_guess guess_of(const struct search *search, size_t class,
                                    const struct cluster_form *form, struct round *round) {
    struct jitter_guess jitter = {
        .blur = search_blur(search->forms, class, form->form),
        .class = class,
        .form = form->form,
        .mean_s = (float)jitter_class_s(class) * search->forms->mean[form->form],
        .log_prior = form->log_prior + round->unmatched_share * form->log_likelihood,
    };
    if (round->interrupted_share > 0)
        interrupts_add(search->forms, round->interrupted_share, &jitter.blur, round->taps);
    if (form->stands_out)
        jitter.blur.first_free_bin = jitter.blur.cluster_end_bin + CLEAR_BINS;
    return jitter;
}

static void try_as_standing_queue(const struct search *search, const struct jitter_guess *jitter) {
    double log_prior =
        standing_queue_log_prior(jitter->mean_s, search->observation.upper_ratio, search->link);
    if (!isfinite(log_prior))
        return;
    const struct candidate *any = search->candidates.list;
    struct match idle;
    likelihood_match(&search->observation.histogram, &jitter->blur, any->group->rows,
                     any->first_edge, &idle);
    posterior_add_range(search->posterior,
                        standing_queue(search, idle.whole[0] + jitter->log_prior + log_prior));
}

// A few candidates show whether a class comes near at all: some that are far apart, and the leader.
static bool is_scout(const struct search *search, size_t place, size_t leader) {
    return place == leader || search->candidates.list[place].scouts;
}

// A guessed rate is worth trying beside a scout that came close, or that did best of all.
static bool lies_by_good_scout(const struct search *search, const struct scan_best *bests,
                               size_t place, size_t best_scout) {
    const struct candidate *list = search->candidates.list;
    for (size_t other = 0; other < search->candidates.count; other++) {
        bool is_beside = list[other].scouts &&
                         list[other].first_edge < list[place].first_edge + SCOUTING_RATES &&
                         list[place].first_edge < list[other].first_edge + SCOUTING_RATES;
        if (is_beside && (other == best_scout ||
                          posterior_has_say(search->posterior, bests[other].score + RATE_SLACK)))
            return true;
    }
    return false;
}

// Fills in each candidate's best. False, with the scouts' alone, if none of them came near.
static bool try_first_form(const struct search *search, const struct jitter_guess *jitter,
                           struct leader *leader, struct scan_best bests[MOST_CANDIDATES]) {
    const struct candidates *candidates = &search->candidates;
    size_t scouting_leader = leader->place;
    bool is_first_class = leader->score == -INFINITY;
    struct leader best_scout = {0, -INFINITY};
    for (size_t place = 0; place < candidates->count; place++) {
        bests[place] = is_scout(search, place, scouting_leader) ? load_scan(search, jitter, place)
                                                                : (struct scan_best){-INFINITY};
        if (bests[place].score > best_scout.score)
            best_scout = (struct leader){place, bests[place].score};
    }
    if (!is_first_class && !posterior_has_say(search->posterior, best_scout.score + SCOUT_SLACK))
        return false;
    for (size_t place = 0; place < candidates->count; place++) {
        if (!is_scout(search, place, scouting_leader) &&
            (is_first_class || !candidates->list[place].is_guess ||
             lies_by_good_scout(search, bests, place, best_scout.place)))
            bests[place] = load_scan(search, jitter, place);
        if (bests[place].score > leader->score)
            *leader = (struct leader){place, bests[place].score};
    }
    return true;
}

// The class's best form tries the candidates, and the others follow where it came near.
static void try_class(const struct search *search, const struct cluster_class *class,
                      struct round *round) {
    struct jitter_guess jitter = guess_of(search, class->class, class->forms, round);
    try_as_standing_queue(search, &jitter);
    double lag_ratio = waits_lag_ratio(search->waits, jitter_class_end_bin(class->class));
    jitter.log_prior += (float)sender_log_prior(jitter.mean_s, lag_ratio);
    struct scan_best bests[MOST_CANDIDATES];
    if (!try_first_form(search, &jitter, &round->leader, bests))
        return;
    for (size_t i = 1; i < class->count; i++) {
        jitter = guess_of(search, class->class, &class->forms[i], round);
        jitter.log_prior += (float)sender_log_prior(jitter.mean_s, lag_ratio);
        for (size_t place = 0; place < search->candidates.count; place++) {
            if (!posterior_has_say(search->posterior, bests[place].score + FORM_SLACK))
                continue;
            // With its neighbours to cover for it, a guessed rate need not look far.
            if (search->candidates.list[place].is_guess)
                load_scan_from(search, &jitter, place, bests[place].step);
            else
                load_scan(search, &jitter, place);
        }
    }
}

void search_explanations(const struct search *search) {
    struct histogram all;
    histogram_set(&all, search->waits->counts, observation_tempered(search->waits->samples));
    explain_without_laws(search, &all);
    if (search->candidates.count == 0)
        return;
    struct cluster_class classes[JITTER_CLASSES];
    size_t count = cluster_classes(&all, search->forms, classes);
    struct round round = {1 - search->observation.histogram.total / all.total,
                          .leader.score = -INFINITY};
    size_t rounds =
        waits_send_times(search->waits) == SEND_TIMES_UPSTREAM ? COUNT_OF(INTERRUPTED_SHARES) : 1;
    for (size_t i = 0; i < rounds; i++) {
        round.interrupted_share = INTERRUPTED_SHARES[i];
        for (const struct cluster_class *class = classes; class < classes + count; class ++) {
            float most =
                CLUSTER_MISFIT_SHARE * class->forms[0].log_likelihood + class->forms[0].log_prior;
            if (posterior_has_say(search->posterior, most) &&
                (i == 0 || interrupts_stand_apart(class->class)))
                try_class(search, class, &round);
        }
    }
}
