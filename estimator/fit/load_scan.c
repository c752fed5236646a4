#include "estimator/fit/load_scan.h"

// These trade time against the posterior's smoothness, by judgement.
// With more samples than this, neighbouring load steps differ in likelihood.
static const double SHARP_SAMPLES = 600;
static const double SAMPLES_PER_ROW = 9; // the effort that a fit is worth
static const double RANGE_STEP_ROWS = 6; // that each likely step is expected to add
static const size_t MOST_STRIDE = 8;     // in load steps: 20 points

struct steps {
    size_t first;
    size_t last;
};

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
    float lighter[LANES] = {0};
    for (size_t step = 2; step < LOAD_STEPS; step += 2) {
        const float *in_cluster = candidate->group->rows[step].cumulative[edge];
        EACH_LANE(lane) lighter[lane] += in_cluster[lane] > measured_share ? 2 : 0;
    }
    const struct wait_law *laws = candidate->group->laws;
    float negated[LANES];
    EACH_LANE(lane) negated[lane] = -(laws[lane].table ? lighter[lane] : LOAD_STEPS);
    return (struct steps){(size_t)-lanes_most(negated), (size_t)lanes_most(lighter)};
}

// Every stride-th step is tried, and counts for those between. Each scan starts at another offset,
// so that together they cover all steps.
struct scan {
    const struct search *search;
    const struct jitter_guess *jitter;
    const struct candidate *candidate;
    size_t stride;
    float log_stride;
    struct scan_best best;
};

static float try_step(struct scan *scan, size_t step) {
    const struct search *search = scan->search;
    float score = explain_row(&search->observation, scan->jitter, scan->candidate, step,
                              step ? scan->log_stride : 0, search->posterior);
    if (score > scan->best.score)
        scan->best = (struct scan_best){score, step};
    return score;
}

// The more rows have a say, the less each matters. Fewer samples make a smoother posterior, too.
static size_t stride_of(const struct search *search, struct steps likely) {
    double rows = (double)search->posterior->row_count +
                  RANGE_STEP_ROWS * (double)(likely.last - likely.first);
    double stride = 1 + (SHARP_SAMPLES + SAMPLES_PER_ROW * rows) / search->waits->samples;
    return stride < (double)MOST_STRIDE ? (size_t)stride : MOST_STRIDE;
}

static struct scan_best scan_over(const struct search *search, const struct jitter_guess *jitter,
                                  size_t place, struct steps likely, size_t stride) {
    const struct candidate *candidate = &search->candidates.list[place];
    struct scan scan = {search, jitter, candidate, stride, logf((float)stride), {-INFINITY}};
    size_t offset = 1 + (place + jitter->form + jitter->class) % stride;
    size_t start = likely.first < offset ? offset : likely.first - (likely.first - offset) % stride;
    float at_start = try_step(&scan, start);
    float last = at_start;
    float above = -INFINITY;
    for (size_t step = start + stride; step < LOAD_STEPS; step += stride) {
        float score = try_step(&scan, step);
        above = step == start + stride ? score : above;
        if (step > likely.last && score <= last && !posterior_has_say(search->posterior, score))
            break;
        last = score;
    }
    last = at_start;
    for (size_t step = start;
         step > 0 && (last > above || posterior_has_say(search->posterior, last));) {
        step = step > stride ? step - stride : 0;
        above = last;
        last = try_step(&scan, step);
    }
    return scan.best;
}

struct scan_best load_scan(const struct search *search, const struct jitter_guess *jitter,
                           size_t place) {
    struct steps likely =
        likely_steps(&search->observation, jitter, &search->candidates.list[place]);
    return scan_over(search, jitter, place, likely, stride_of(search, likely));
}

void load_scan_from(const struct search *search, const struct jitter_guess *jitter, size_t place,
                    size_t step) {
    struct steps likely =
        likely_steps(&search->observation, jitter, &search->candidates.list[place]);
    scan_over(search, jitter, place, (struct steps){step, step}, stride_of(search, likely));
}
