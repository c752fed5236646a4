#include "estimator/fit/cluster.h"

static const float LEAST_CLUSTER_SAMPLES = 3; // classes with fewer cannot be told apart
static const float STANDING_OUT_SAMPLES = 8;  // a judgement: fewer gather by chance
static const float NEGLIGIBLE_FORM_COST = 6;  // in log-likelihood: 1/400 of the best form's weight
// No form has a tenth of its packets this many bins below its cluster's end: at 1/40 of its mean.
static const size_t EMPTY_BINS_BELOW = 14;
static const float LOW_SHARE = 0.1F;

// Of each form, by weighted least squares: count = idle * cluster + density * ramp.
struct cluster_fit {
    float idle[JITTER_FORMS];
    float density[JITTER_FORMS];
    float log_likelihood[JITTER_FORMS];
};

struct shares {
    float cluster[LANES];
    float ramp[LANES];
};

__attribute__((always_inline)) static inline struct shares
shares_in(const struct jitter_forms *forms, size_t first_edge, size_t bin, size_t first_form) {
    size_t edge = first_edge + bin;
    size_t before = bin ? edge - 1 : edge;
    float taken = bin ? 1 : 0;
    struct shares shares;
    EACH_LANE(lane) {
        size_t form = first_form + lane;
        shares.cluster[lane] =
            forms->cumulative[edge][form] - taken * forms->cumulative[before][form];
        shares.ramp[lane] = forms->integral[edge][form] - taken * forms->integral[before][form];
    }
    return shares;
}

WIDE_REGISTERS
static void fit_forms(const struct histogram *histogram, const struct jitter_forms *forms,
                      size_t class, size_t first_form, struct cluster_fit *restrict fit) {
    size_t first_edge = jitter_first_edge(class);
    size_t end_bin = jitter_class_end_bin(class) + 1;
    float cc[LANES] = {0}, cr[LANES] = {0}, rr[LANES] = {0}, cn[LANES] = {0}, rn[LANES] = {0};
    for (size_t bin = 0; bin < end_bin; bin++) {
        struct shares shares = shares_in(forms, first_edge, bin, first_form);
        float count = histogram->count[bin];
        float weight = 1 / (count + 1);
        EACH_LANE(lane) {
            float cluster = weight * shares.cluster[lane];
            float ramp = weight * shares.ramp[lane];
            cc[lane] += cluster * shares.cluster[lane];
            cr[lane] += cluster * shares.ramp[lane];
            rr[lane] += ramp * shares.ramp[lane];
            cn[lane] += cluster * count;
            rn[lane] += ramp * count;
        }
    }
    float *idle = fit->idle + first_form;
    float *density = fit->density + first_form;
    EACH_LANE(lane) {
        float both = (cc[lane] * rn[lane] - cr[lane] * cn[lane]) /
                     (cc[lane] * rr[lane] - cr[lane] * cr[lane]);
        float alone = rn[lane] / rr[lane];
        both = both > 0 ? both : 0;
        density[lane] = both < alone ? both : alone;
        idle[lane] = fabsf(cn[lane] - cr[lane] * density[lane]) / cc[lane];
    }
    float overlap[LANES] = {0};
    float expected[LANES] = {0};
    for (size_t bin = 0; bin < end_bin; bin++) {
        struct shares shares = shares_in(forms, first_edge, bin, first_form);
        EACH_LANE(lane) {
            float count =
                fabsf(idle[lane] * shares.cluster[lane] + density[lane] * shares.ramp[lane]);
            overlap[lane] += histogram->root_count[bin] * sqrtf(count);
            expected[lane] += count;
        }
    }
    const float least_expected = 1e-9F;
    EACH_LANE(lane) {
        fit->log_likelihood[first_form + lane] =
            2 * (overlap[lane] * overlap[lane] / (expected[lane] + least_expected) -
                 histogram->below[end_bin]);
    }
}

static struct cluster_class class_of(const struct histogram *histogram,
                                     const struct jitter_forms *forms, size_t class,
                                     float log_classes) {
    struct cluster_fit fit;
    for (size_t form = 0; form < JITTER_FORMS; form += LANES)
        fit_forms(histogram, forms, class, form, &fit);
    float scores[JITTER_FORMS];
    for (size_t form = 0; form < JITTER_FORMS; form++)
        scores[form] = fit.log_likelihood[form] + forms->log_prior[form];

    struct cluster_class found = {class};
    float best_score = 0;
    float chosen = 0;
    for (; found.count < CLUSTER_FORMS; found.count++) {
        size_t form = 0;
        for (size_t other = 1; other < JITTER_FORMS; other++)
            form = scores[other] > scores[form] ? other : form;
        best_score = found.count ? best_score : scores[form];
        if (scores[form] < best_score - NEGLIGIBLE_FORM_COST)
            break;
        chosen += expf(scores[form] - best_score);
        float in_cluster = histogram->below[jitter_class_end_bin(class)];
        found.forms[found.count] = (struct cluster_form){
            form, fit.log_likelihood[form], forms->log_prior[form] + log_classes,
            fit.idle[form] > STANDING_OUT_SAMPLES && 2 * fit.idle[form] > in_cluster};
        scores[form] = -INFINITY;
    }
    float others = 0;
    for (size_t form = 0; form < JITTER_FORMS; form++) {
        if (scores[form] > best_score - NEGLIGIBLE_FORM_COST)
            others += expf(scores[form] - best_score);
    }
    for (size_t i = 0; i < found.count; i++)
        found.forms[i].log_prior += logf(1 + others / chosen);
    return found;
}

// What the class would score if all beyond its cluster were left free.
static float promise(const struct histogram *histogram, const struct cluster_class *class) {
    return class->forms[0].log_likelihood -
           histogram->free_cost[jitter_class_end_bin(class->class) + 1];
}

size_t cluster_classes(const struct histogram *histogram, const struct jitter_forms *forms,
                       struct cluster_class classes[JITTER_CLASSES]) {
    size_t first = 0;
    while (first + 1 < JITTER_CLASSES &&
           histogram->below[jitter_class_end_bin(first + 1)] < LEAST_CLUSTER_SAMPLES)
        first++;
    size_t count = 0;
    for (size_t class = first; class < JITTER_CLASSES && class <= histogram->end_bin + 2;
         class ++) {
        if (count > 0 && class > EMPTY_BINS_BELOW &&
            histogram->below[class - EMPTY_BINS_BELOW] > LOW_SHARE * histogram->below[class])
            continue;
        struct cluster_class found =
            class_of(histogram, forms, class, class == first ? logf((float)first + 1) : 0);
        size_t place = count++;
        for (; place > 0 && promise(histogram, &classes[place - 1]) < promise(histogram, &found);
             place--)
            classes[place] = classes[place - 1];
        classes[place] = found;
    }
    return count;
}
