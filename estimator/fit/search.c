#include "estimator/fit/search.h"

#include "estimator/fit/cluster.h"
#include "estimator/fit/standing_queue.h"
#include "estimator/sender/wait_statistics.h"

// A match must hold for this many bins beyond the cluster before it may leave the rest free.
static const size_t CLEAR_BINS = 3;
// By how much a class's other forms, or a table's own shape within the cluster, can catch up.
static const float FORM_SLACK = 5;
static const float CLUSTER_MISFIT_SHARE = 0.5F;

// No sender's jitter spans more than this from its first decile to its last.
static const double USUAL_SPAN_OCTAVES = 5;
static const double SPAN_OCTAVE_COST = 3;
// Only stalls come near that, and a second capture has taken the sender's out.
static const double UPSTREAM_SPAN_OCTAVE_COST = 12;
static const double EMPTY_QUEUE_S = 200e-6; // above a steady sender's jitter
// Packets this near the minimum may have met an empty queue: in parts of the median, or in jitters.
static const double NEAR_MEDIAN_SHARE = 0.1;
static const double NEAR_JITTERS = 2;

struct steps {
    size_t first;
    size_t last;
};

struct jitter_blur search_blur(const struct jitter_forms *forms, size_t class, size_t form) {
    return (struct jitter_blur){forms->taps[form] + jitter_first_edge(class),
                                jitter_class_end_bin(class), DELAY_BINS + 1};
}

static struct explained_range standing_queue(const struct search *search, double score) {
    const struct wait_counts *waits = search->waits;
    double near_s = fmax(NEAR_MEDIAN_SHARE * waits_quantile_s(waits, 0.5),
                         NEAR_JITTERS * waits_jitter_s(waits));
    double high = 1 - waits_share_below(waits, EMPTY_QUEUE_S);
    return (struct explained_range){
        (float)score, (float)fmin(high, 1 - waits_share_below(waits, near_s)), (float)high};
}

// Delays of any shape, which pay for every bin.
static void explain_without_laws(const struct search *search, const struct histogram *all) {
    const struct wait_counts *waits = search->waits;
    double score = -all->free_cost[0];
    double median_s = waits_quantile_s(waits, 0.5);
    double span_octaves =
        log2(waits_quantile_s(waits, 0.9) / fmax(waits_quantile_s(waits, 0.1), delay_bin_end_s(0)));
    double octave_cost = waits_send_times(waits) == SEND_TIMES_UPSTREAM ? UPSTREAM_SPAN_OCTAVE_COST
                                                                        : SPAN_OCTAVE_COST;
    double sender_score = score + sender_log_prior(median_s, search->observation.lag_ratio) -
                          octave_cost * fmax(0, span_octaves - USUAL_SPAN_OCTAVES);
    posterior_start(search->posterior, (float)sender_score);
    posterior_add_range(
        search->posterior,
        standing_queue(search,
                       score + standing_queue_log_prior(median_s, search->observation.upper_ratio,
                                                        search->link)));
}

// The load steps at which each law has about as many packets in the cluster as there are.
WIDE_REGISTERS
static struct steps likely_steps(const struct observation *observation,
                                 const struct jitter_guess *jitter,
                                 const struct candidate *candidate) {
    const struct histogram *histogram = &observation->histogram;
    size_t end_bin = jitter->blur.cluster_end_bin;
    float measured_share = histogram->below[end_bin] / histogram->total;
    // A wait ends in the cluster if it leaves room for the jitter: about a bin less.
    size_t edge = candidate->first_edge + JITTER_TAP_REACH_BINS + end_bin - 2;
    int lighter[LANES] = {0};
    for (size_t step = 1; step < LOAD_STEPS; step++)
        EACH_LANE(lane)
    lighter[lane] += candidate->group->rows[step].cumulative[edge][lane] > measured_share;
    struct steps steps = {LOAD_STEPS - 1, 0};
    EACH_LANE(lane) {
        if (!candidate->group->laws[lane].table)
            continue;
        steps.first = (size_t)lighter[lane] < steps.first ? (size_t)lighter[lane] : steps.first;
        steps.last = (size_t)lighter[lane] > steps.last ? (size_t)lighter[lane] : steps.last;
    }
    return steps;
}

struct scan {
    float best_score;
    size_t best_step;
};

static float try_step(const struct search *search, const struct jitter_guess *jitter,
                      const struct candidate *candidate, size_t step, struct scan *scan) {
    float score = explain_row(&search->observation, jitter, candidate, step, search->posterior);
    if (score > scan->best_score)
        *scan = (struct scan){score, step};
    return score;
}

static bool goes_on(const struct search *search, float score, float score_before) {
    return score > score_before || score > search->posterior->best_score - NEGLIGIBLE_SCORE;
}

// Tries the steps, and goes on either way for as long as the score rises or has a say.
static struct scan scan_steps(const struct search *search, const struct jitter_guess *jitter,
                              const struct candidate *candidate, struct steps steps) {
    struct scan scan = {-INFINITY, steps.first};
    float scores[LOAD_STEPS];
    steps.last += steps.last == steps.first && steps.last + 1 < LOAD_STEPS;
    steps.first -= steps.last == steps.first;
    for (size_t step = steps.first; step <= steps.last; step++)
        scores[step] = try_step(search, jitter, candidate, step, &scan);
    for (size_t step = steps.first; step > 0 && goes_on(search, scores[step], scores[step + 1]);
         step--)
        scores[step - 1] = try_step(search, jitter, candidate, step - 1, &scan);
    for (size_t step = steps.last;
         step + 1 < LOAD_STEPS && goes_on(search, scores[step], scores[step - 1]); step++)
        scores[step + 1] = try_step(search, jitter, candidate, step + 1, &scan);
    return scan;
}

// Where few samples are independent looks at the link, all still show the sender's jitter.
static struct jitter_guess guess_of(const struct search *search, size_t class,
                                    const struct cluster_form *form, float unmatched_share) {
    struct jitter_guess jitter = {
        .blur = search_blur(search->forms, class, form->form),
        .class = class,
        .form = form->form,
        .mean_s = (float)jitter_class_s(class) * search->forms->mean[form->form],
        .log_prior = form->log_prior + unmatched_share * form->log_likelihood,
    };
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

// The class's best form scouts every candidate, and the others follow where it came near.
static void try_class(const struct search *search, const struct cluster_class *class,
                      float unmatched_share) {
    const struct candidates *candidates = &search->candidates;
    struct scan scans[MOST_CANDIDATES];
    double lag_ratio = waits_lag_ratio(search->waits, jitter_class_end_bin(class->class));
    for (size_t i = 0; i < class->count; i++) {
        struct jitter_guess jitter =
            guess_of(search, class->class, &class->forms[i], unmatched_share);
        if (i == 0)
            try_as_standing_queue(search, &jitter);
        jitter.log_prior += (float)sender_log_prior(jitter.mean_s, lag_ratio);
        for (size_t j = 0; j < candidates->count; j++) {
            const struct candidate *candidate = &candidates->list[j];
            if (i == 0)
                scans[j] = scan_steps(search, &jitter, candidate,
                                      likely_steps(&search->observation, &jitter, candidate));
            else if (scans[j].best_score >
                     search->posterior->best_score - NEGLIGIBLE_SCORE - FORM_SLACK)
                scan_steps(search, &jitter, candidate,
                           likely_steps(&search->observation, &jitter, candidate));
        }
    }
}

void search_explanations(const struct search *search) {
    struct histogram all;
    histogram_set(&all, search->waits->counts, observation_tempered(search->waits->samples));
    explain_without_laws(search, &all);
    if (search->candidates.count == 0)
        return;
    float unmatched_share = 1 - search->observation.histogram.total / all.total;
    struct cluster_class classes[JITTER_CLASSES];
    size_t count = cluster_classes(&all, search->forms, classes);
    for (const struct cluster_class *class = classes; class < classes + count; class ++) {
        float most =
            CLUSTER_MISFIT_SHARE * class->forms[0].log_likelihood + class->forms[0].log_prior;
        if (most > search->posterior->best_score - NEGLIGIBLE_SCORE)
            try_class(search, class, unmatched_share);
    }
}
